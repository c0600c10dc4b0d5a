#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error sortWeightNotDouble{"ERR One or more scores can't be converted into double"};
inline constexpr Error sortByDenied{"ERR BY option of SORT denied due to insufficient ACL permissions."};
inline constexpr Error sortGetDenied{"ERR GET option of SORT denied due to insufficient ACL permissions."};
inline constexpr Error sortByCrossesSlots{
    "ERR BY option of SORT denied in Cluster mode when keys formed by the pattern may be in different "
    "slots."};
inline constexpr Error sortGetCrossesSlots{
    "ERR GET option of SORT denied in Cluster mode when keys formed by the pattern may be in different "
    "slots."};

}  // namespace dictum::commands::errors
