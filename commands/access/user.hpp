#pragma once

#include <string_view>

namespace dictum::commands {

/// The one user that there is.
inline constexpr std::string_view defaultUser = "default";

}  // namespace dictum::commands
