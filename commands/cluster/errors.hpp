#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error clusterDisabled{"ERR This instance has cluster support disabled"};
inline constexpr Error invalidSlot{"ERR Invalid slot"};
inline constexpr Error invalidSlotOrCount{"ERR Invalid slot or number of keys"};
inline constexpr Error noAtomicSlotMigration{
    "ERR Dictum does not support atomic slot migration. Move slots with CLUSTER SETSLOT and MIGRATE, as "
    "redis-cli --cluster reshard does."};
inline constexpr Error noSlotStatistics{
    "ERR Dictum keeps no statistics by slot. CLUSTER COUNTKEYSINSLOT counts a slot's keys."};

}  // namespace dictum::commands::errors
