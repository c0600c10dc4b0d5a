#pragma once

#include "store/keyspace/event.hpp"

namespace dictum::commands::streams {

inline constexpr store::Event xaddEvent{store::EventClass::Stream, "xadd"};
inline constexpr store::Event xtrimEvent{store::EventClass::Stream, "xtrim"};
inline constexpr store::Event xdelEvent{store::EventClass::Stream, "xdel"};
inline constexpr store::Event xsetidEvent{store::EventClass::Stream, "xsetid"};
inline constexpr store::Event createGroupEvent{store::EventClass::Stream, "xgroup-create"};
inline constexpr store::Event moveGroupEvent{store::EventClass::Stream, "xgroup-setid"};
inline constexpr store::Event destroyGroupEvent{store::EventClass::Stream, "xgroup-destroy"};
inline constexpr store::Event createConsumerEvent{store::EventClass::Stream, "xgroup-createconsumer"};
inline constexpr store::Event deleteConsumerEvent{store::EventClass::Stream, "xgroup-delconsumer"};

}  // namespace dictum::commands::streams
