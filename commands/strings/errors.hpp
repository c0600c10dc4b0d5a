#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error offsetOutOfRange{"ERR offset is out of range"};
inline constexpr Error decrementOverflows{"ERR decrement would overflow"};
inline constexpr Error lcsNeedsStrings{"ERR The specified keys must contain string values"};
inline constexpr Error lcsLengthAndIndexes{
    "ERR If you want both the length and indexes, please just use IDX."};
inline constexpr Error lcsTooLarge{
    "ERR Insufficient memory, transient memory for LCS exceeds proto-max-bulk-len"};

}  // namespace dictum::commands::errors
