#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error listIndexOutOfRange{"ERR index out of range"};
inline constexpr Error lposRankZero{
    "ERR RANK can't be zero: use 1 to start from the first match, 2 from the second ... or use negative to "
    "start from the end of the list"};
inline constexpr Error lposCountNegative{"ERR COUNT can't be negative"};
inline constexpr Error lposMaxlenNegative{"ERR MAXLEN can't be negative"};

}  // namespace dictum::commands::errors
