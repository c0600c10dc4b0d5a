#pragma once

#include <string_view>

namespace dictum::commands {

inline constexpr std::string_view dictumVersion = DICTUM_VERSION;
/// The Redis whose behaviour this is. Clients choose features by it.
inline constexpr std::string_view redisVersion = "8.8.0";

}  // namespace dictum::commands
