#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error offsetOutOfRange{"ERR offset is out of range"};
inline constexpr Error decrementOverflows{"ERR decrement would overflow"};
inline constexpr Error digestLength{"ERR must be exactly 16 hexadecimal characters"};
inline constexpr Error conditionNeedsString{"ERR Key should be of string type if conditions are specified"};
inline constexpr Error conditionUnknown{"ERR Invalid condition. Use IFEQ, IFNE, IFDEQ, or IFDNE"};
inline constexpr Error msetexKeyCount{"ERR invalid numkeys value"};
inline constexpr Error msetexPairCount{"ERR wrong number of key-value pairs"};
inline constexpr Error increxStepNotInteger{"ERR Increment is not an integer or out of range"};
inline constexpr Error increxStepNotFloat{"ERR Increment is not a valid float"};
inline constexpr Error increxInfiniteStep{"ERR BYFLOAT increment cannot be Infinity"};
inline constexpr Error increxInfiniteValue{"ERR value cannot be Infinity"};
inline constexpr Error increxBoundsCrossed{"ERR LBOUND can't be greater than UBOUND"};
inline constexpr Error increxEnxNeedsExpiry{"ERR ENX flag requires an expiration"};
inline constexpr Error increxAppliedOverflows{"ERR applied increment would overflow"};
inline constexpr Error increxAppliedInfinite{"ERR applied increment would be Infinity"};
inline constexpr Error lcsNeedsStrings{"ERR The specified keys must contain string values"};
inline constexpr Error lcsLengthAndIndexes{
    "ERR If you want both the length and indexes, please just use IDX."};
inline constexpr Error lcsTooLarge{
    "ERR Insufficient memory, transient memory for LCS exceeds proto-max-bulk-len"};

}  // namespace dictum::commands::errors
