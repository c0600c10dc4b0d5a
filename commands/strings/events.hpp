#pragma once

#include "store/keyspace/event.hpp"

namespace dictum::commands::strings {

inline constexpr store::Event incrbyEvent{store::EventClass::String, "incrby"};
inline constexpr store::Event incrbyfloatEvent{store::EventClass::String, "incrbyfloat"};

}  // namespace dictum::commands::strings
