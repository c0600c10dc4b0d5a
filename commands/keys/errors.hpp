#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error sameObject{"ERR source and destination objects are the same"};
inline constexpr Error invalidFirstDatabase{"ERR invalid first DB index"};
inline constexpr Error invalidSecondDatabase{"ERR invalid second DB index"};
inline constexpr Error nxWithOthers{"ERR NX and XX, GT or LT options at the same time are not compatible"};
inline constexpr Error gtWithLt{"ERR GT and LT options at the same time are not compatible"};
inline constexpr Error frequencyNotTracked{
    "ERR An LFU maxmemory policy is not selected, access frequency not tracked. Please note that when "
    "switching between policies at runtime LRU and LFU data will take some time to adjust."};

}  // namespace dictum::commands::errors
