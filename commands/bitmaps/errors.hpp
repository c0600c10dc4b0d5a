#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error bitOffset{"ERR bit offset is not an integer or out of range"};
inline constexpr Error notBit{"ERR bit is not an integer or out of range"};
inline constexpr Error bitposNeedsBit{"ERR The bit argument must be 1 or 0."};
inline constexpr Error bitopNotTakesOneKey{"ERR BITOP NOT must be called with a single source key."};
inline constexpr Error bitfieldType{
    "ERR Invalid bitfield type. Use something like i16 u8. Note that u64 is not supported but i64 is."};
inline constexpr Error bitfieldOverflowType{"ERR Invalid OVERFLOW type specified"};
inline constexpr Error bitfieldReadOnly{"ERR BITFIELD_RO only supports the GET subcommand"};

}  // namespace dictum::commands::errors
