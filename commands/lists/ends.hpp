#pragma once

#include "store/keyspace/event.hpp"
#include "store/types/list/list.hpp"

namespace dictum::commands::lists {

using store::List;

/// The head and the tail, as commands call them.
inline constexpr store::ListEnd left = store::ListEnd::Head;
inline constexpr store::ListEnd right = store::ListEnd::Tail;

constexpr store::Event pushEvent(store::ListEnd end) noexcept {
  return {store::EventClass::List, end == left ? "lpush" : "rpush"};
}

constexpr store::Event popEvent(store::ListEnd end) noexcept {
  return {store::EventClass::List, end == left ? "lpop" : "rpop"};
}

}  // namespace dictum::commands::lists
