#pragma once

#include <string_view>

namespace dictum::commands {

/// The text of an error reply, starting with its code.
struct Error {
  std::string_view text;
};

/// Each error text is declared once in this namespace: here, or in the `errors.hpp` of the one family that
/// gives it.
namespace errors {
inline constexpr Error syntax{"ERR syntax error"};
inline constexpr Error wrongType{"WRONGTYPE Operation against a key holding the wrong kind of value"};
inline constexpr Error noSuchKey{"ERR no such key"};
inline constexpr Error notInteger{"ERR value is not an integer or out of range"};
inline constexpr Error notFloat{"ERR value is not a valid float"};
inline constexpr Error notPositive{"ERR value is out of range, must be positive"};
inline constexpr Error outOfRange{"ERR value is out of range"};
inline constexpr Error outOfSymmetricRange{
    "ERR value is out of range, value must between -9223372036854775807 and 9223372036854775807"};
inline constexpr Error outOfInt32Range{
    "ERR value is out of range, value must between -2147483648 and 2147483647"};
inline constexpr Error overflow{"ERR increment or decrement would overflow"};
inline constexpr Error notFinite{"ERR increment would produce NaN or Infinity"};
inline constexpr Error stringTooLong{"ERR string exceeds maximum allowed size (proto-max-bulk-len)"};
inline constexpr Error replyTooLong{"ERR reply exceeds maximum allowed size (proto-max-bulk-len)"};
inline constexpr Error noSuchDatabase{"ERR DB index is out of range"};
inline constexpr Error swapInCluster{"ERR SWAPDB is not allowed in cluster mode"};
inline constexpr Error invalidCursor{"ERR invalid cursor"};
inline constexpr Error keyCountNotPositive{"ERR numkeys should be greater than 0"};
inline constexpr Error keyCountTooLarge{"ERR Number of keys can't be greater than number of args"};
inline constexpr Error countOptionNotPositive{"ERR COUNT must be > 0"};
inline constexpr Error countNotPositive{"ERR count should be greater than 0"};
inline constexpr Error limitNegative{"ERR LIMIT can't be negative"};
inline constexpr Error timeoutNotFloat{"ERR timeout is not a float or out of range"};
inline constexpr Error timeoutNotInteger{"ERR timeout is not an integer or out of range"};
inline constexpr Error timeoutNegative{"ERR timeout is negative"};
inline constexpr Error timeoutOutOfRange{"ERR timeout is out of range"};
inline constexpr Error notLoggedIn{"NOAUTH Authentication required."};
inline constexpr Error outOfMemory{"OOM command not allowed when used memory > 'maxmemory'."};
inline constexpr Error notInTransaction{"ERR Command not allowed inside a transaction"};
inline constexpr Error scriptCallUnknown{"ERR Unknown Redis command called from script"};
inline constexpr Error scriptCallArity{"ERR Wrong number of args calling Redis command from script"};
inline constexpr Error scriptCallForbidden{"ERR This Redis command is not allowed from script"};
inline constexpr Error scriptCallWrites{"ERR Write commands are not allowed from read-only scripts."};
inline constexpr Error scriptCallCrossesSlots{
    "ERR Script attempted to access keys that do not hash to the same slot"};

}  // namespace errors

}  // namespace dictum::commands
