#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error zaddNxWithXx{"ERR XX and NX options at the same time are not compatible"};
inline constexpr Error zaddConflictingConditions{
    "ERR GT, LT, and/or NX options at the same time are not compatible"};
inline constexpr Error zaddSeveralIncrements{"ERR INCR option supports a single increment-element pair"};
inline constexpr Error scoreNotANumber{"ERR resulting score is not a number (NaN)"};
inline constexpr Error scoreRangeInvalid{"ERR min or max is not a float"};
inline constexpr Error lexRangeInvalid{"ERR min or max not valid string range item"};
inline constexpr Error zrangeLimitByRank{
    "ERR syntax error, LIMIT is only supported in combination with either BYSCORE or BYLEX"};
inline constexpr Error zrangeScoresByLex{
    "ERR syntax error, WITHSCORES not supported in combination with BYLEX"};
inline constexpr Error weightNotFloat{"ERR weight value is not a float"};

}  // namespace dictum::commands::errors
