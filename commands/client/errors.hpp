#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error noSuchClient{"ERR No such client"};
inline constexpr Error invalidClientId{"ERR Invalid client ID"};
inline constexpr Error clientIdNotPositive{"ERR client-id should be greater than 0"};
inline constexpr Error maxAgeNotPositive{"ERR maxage should be greater than 0"};
inline constexpr Error maxAgeNotInteger{"ERR maxage is not an integer or out of range"};
inline constexpr Error idleNotPositive{"ERR idle should be greater than 0"};
inline constexpr Error idleNotInteger{"ERR idle is not an integer or out of range"};
inline constexpr Error unknownPauseMode{"ERR CLIENT PAUSE mode must be WRITE or ALL"};
inline constexpr Error unknownUnblockReason{"ERR CLIENT UNBLOCK reason should be TIMEOUT or ERROR"};
inline constexpr Error unblockedByClient{"UNBLOCKED client unblocked via CLIENT UNBLOCK"};

}  // namespace dictum::commands::errors
