#pragma once

#include <string_view>
#include <vector>

#include "commands/core/command.hpp"

namespace dictum::commands {

/// Whether the values of the directive `name` are secret, as those of `requirepass` are.
bool isSecretDirective(std::string_view name);

/// Whether `word` may be a try at the name of such a directive: misspelt, or run together with its value.
bool resemblesSecretDirective(std::string_view word);

/// A request's words as others may see them, with `(redacted)` for each user name and password. It goes by
/// the command's row, so it holds under any name.
std::vector<std::string_view> withoutSecrets(const Request& request);

}  // namespace dictum::commands
