#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error restorePolicyUnknown{
    "ERR Wrong restore policy given, value should be either FLUSH, APPEND or REPLACE."};
inline constexpr Error librariesUnsealed{"ERR DUMP payload version or checksum are wrong"};
inline constexpr Error librariesOfOtherType{"ERR given type is not a function"};
inline constexpr Error librariesPrerelease{"ERR Pre-GA function format not supported"};
inline constexpr Error librariesDamaged{"ERR Failed loading library payload"};

}  // namespace dictum::commands::errors
