#pragma once

#include "store/keyspace/event.hpp"

namespace dictum::commands::hashes {

inline constexpr store::Event hsetEvent{store::EventClass::Hash, "hset"};
inline constexpr store::Event hdelEvent{store::EventClass::Hash, "hdel"};
inline constexpr store::Event hincrbyEvent{store::EventClass::Hash, "hincrby"};
inline constexpr store::Event hincrbyfloatEvent{store::EventClass::Hash, "hincrbyfloat"};
inline constexpr store::Event hexpireEvent{store::EventClass::Hash, "hexpire"};
inline constexpr store::Event hpersistEvent{store::EventClass::Hash, "hpersist"};

}  // namespace dictum::commands::hashes
