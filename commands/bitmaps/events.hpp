#pragma once

#include "store/keyspace/event.hpp"

namespace dictum::commands::bitmaps {

inline constexpr store::Event setbitEvent{store::EventClass::String, "setbit"};
inline constexpr store::Event bitopEvent{store::EventClass::String, "set"};

}  // namespace dictum::commands::bitmaps
