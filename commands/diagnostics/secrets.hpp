#pragma once

#include <string_view>
#include <vector>

#include "commands/core/command.hpp"

namespace dictum::commands {

/// A request's words as others may see them, with `(redacted)` for each user name and password. It goes by
/// the command's row, so it holds under any name.
std::vector<std::string_view> withoutSecrets(const Request& request);

}  // namespace dictum::commands
