#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error hashValueNotInteger{"ERR hash value is not an integer"};
inline constexpr Error hashValueNotFloat{"ERR hash value is not a float"};
inline constexpr Error hashIncrementNotFinite{"ERR value is NaN or Infinity"};

inline constexpr Error misplacedFields{
    "ERR Mandatory argument FIELDS is missing or not at the right position"};
inline constexpr Error missingFields{"ERR missing FIELDS argument"};
inline constexpr Error repeatedFields{"ERR FIELDS keyword specified multiple times"};
inline constexpr Error emptyFields{"ERR FIELDS requires at least numfields and one field argument"};
inline constexpr Error tooFewFields{"ERR wrong number of arguments"};
inline constexpr Error fieldCountMismatch{"ERR The `numfields` parameter must match the number of arguments"};
// Redis words a wrong count in three ways, by command.
inline constexpr Error fieldCountNotPositive{"ERR Number of fields must be a positive integer"};
inline constexpr Error numFieldsNotPositive{"ERR Parameter `numFields` should be greater than 0"};
inline constexpr Error invalidFieldCount{"ERR invalid number of fields"};

inline constexpr Error negativeFieldTtl{"ERR invalid expire time, must be >= 0"};
inline constexpr Error missingFieldTtl{"ERR missing expire time"};
inline constexpr Error contradictoryConditions{"ERR Multiple condition flags specified"};
inline constexpr Error repeatedFieldPresence{"ERR Only one of FXX or FNX arguments can be specified"};
inline constexpr Error repeatedTtlOrKeep{
    "ERR Only one of EX, PX, EXAT, PXAT or KEEPTTL arguments can be specified"};
inline constexpr Error repeatedTtlOrPersist{
    "ERR Only one of EX, PX, EXAT, PXAT or PERSIST arguments can be specified"};

}  // namespace dictum::commands::errors
