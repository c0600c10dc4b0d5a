#pragma once

#include "store/keyspace/event.hpp"

namespace dictum::commands::streams::events {

inline constexpr store::Event add{store::EventClass::Stream, "xadd"};
inline constexpr store::Event trim{store::EventClass::Stream, "xtrim"};
inline constexpr store::Event remove{store::EventClass::Stream, "xdel"};
inline constexpr store::Event setId{store::EventClass::Stream, "xsetid"};
inline constexpr store::Event createGroup{store::EventClass::Stream, "xgroup-create"};
inline constexpr store::Event moveGroup{store::EventClass::Stream, "xgroup-setid"};
inline constexpr store::Event destroyGroup{store::EventClass::Stream, "xgroup-destroy"};
inline constexpr store::Event createConsumer{store::EventClass::Stream, "xgroup-createconsumer"};
inline constexpr store::Event removeConsumer{store::EventClass::Stream, "xgroup-delconsumer"};

}  // namespace dictum::commands::streams::events
