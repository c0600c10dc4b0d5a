#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error moveInCluster{"ERR MOVE is not allowed in cluster mode"};
inline constexpr Error sameObject{"ERR source and destination objects are the same"};
inline constexpr Error invalidFirstDatabase{"ERR invalid first DB index"};
inline constexpr Error invalidSecondDatabase{"ERR invalid second DB index"};
inline constexpr Error nxWithOthers{"ERR NX and XX, GT or LT options at the same time are not compatible"};
inline constexpr Error gtWithLt{"ERR GT and LT options at the same time are not compatible"};
inline constexpr Error busyKey{"BUSYKEY Target key name already exists."};
inline constexpr Error ttlNegative{"ERR Invalid TTL value, must be >= 0"};
inline constexpr Error idleTimeNegative{"ERR Invalid IDLETIME value, must be >= 0"};
inline constexpr Error frequencyOutOfRange{"ERR Invalid FREQ value, must be >= 0 and <= 255"};
inline constexpr Error payloadUnsealed{"ERR DUMP payload version or checksum are wrong"};
inline constexpr Error payloadDamaged{"ERR Bad data format"};
inline constexpr Error idleTimeNotTracked{
    "ERR An LFU maxmemory policy is selected, idle time not tracked. Please note that when "
    "switching between policies at runtime LRU and LFU data will take some time to adjust."};
inline constexpr Error frequencyNotTracked{
    "ERR An LFU maxmemory policy is not selected, access frequency not tracked. Please note that when "
    "switching between policies at runtime LRU and LFU data will take some time to adjust."};

}  // namespace dictum::commands::errors
