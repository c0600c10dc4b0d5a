#pragma once

#include <cstdint>
#include <string_view>

namespace dictum::store {

/// The classes of keyspace events, as bits.
enum class EventClass : std::uint16_t {
  /// Of a change that no subscriber hears of.
  None = 0,
  Generic = 1 << 0,
  String = 1 << 1,
  List = 1 << 2,
  Set = 1 << 3,
  Hash = 1 << 4,
  SortedSet = 1 << 5,
  Expired = 1 << 6,
  Evicted = 1 << 7,
  Stream = 1 << 8,
  Module = 1 << 9,
  KeyMiss = 1 << 10,
  New = 1 << 11,
  Overwritten = 1 << 12,
  TypeChanged = 1 << 13,
  /// Dictum has no arrays, but a conf file of Redis 8.8 may name their class.
  Array = 1 << 14,
};

/// Something that happened to a key, under the name that subscribers are told.
struct Event {
  EventClass kind;
  std::string_view name;
};

/// The events that more than one family of commands, or the store itself, gives rise to.
namespace events {
inline constexpr Event del{EventClass::Generic, "del"};
inline constexpr Event expire{EventClass::Generic, "expire"};
inline constexpr Event persist{EventClass::Generic, "persist"};
inline constexpr Event expired{EventClass::Expired, "expired"};
inline constexpr Event fieldsExpired{EventClass::Hash, "hexpired"};
inline constexpr Event evicted{EventClass::Evicted, "evicted"};
inline constexpr Event keyMiss{EventClass::KeyMiss, "keymiss"};
inline constexpr Event created{EventClass::New, "new"};
inline constexpr Event overwritten{EventClass::Overwritten, "overwritten"};
inline constexpr Event typeChanged{EventClass::TypeChanged, "type_changed"};
}  // namespace events

}  // namespace dictum::store
