#pragma once

#include <cstdint>
#include <string_view>

namespace dictum::commands {

/// A set of ACL categories.
using Categories = std::uint32_t;

namespace category {

/// In the order in which Redis lists them.
enum Bit : Categories {
  Keyspace = 1U << 0,
  Read = 1U << 1,
  Write = 1U << 2,
  Set = 1U << 3,
  SortedSet = 1U << 4,
  List = 1U << 5,
  Hash = 1U << 6,
  String = 1U << 7,
  /// Dictum has no command in it.
  Array = 1U << 8,
  Bitmap = 1U << 9,
  HyperLogLog = 1U << 10,
  Geo = 1U << 11,
  Stream = 1U << 12,
  PubSub = 1U << 13,
  Admin = 1U << 14,
  Fast = 1U << 15,
  Slow = 1U << 16,
  Blocking = 1U << 17,
  Dangerous = 1U << 18,
  Connection = 1U << 19,
  Transaction = 1U << 20,
  Scripting = 1U << 21,
};

/// By the number of the bit.
inline constexpr std::string_view names[] = {
    "keyspace", "read",     "write",       "set",        "sortedset",   "list",     "hash",  "string",
    "array",    "bitmap",   "hyperloglog", "geo",        "stream",      "pubsub",   "admin", "fast",
    "slow",     "blocking", "dangerous",   "connection", "transaction", "scripting"};

}  // namespace category

}  // namespace dictum::commands
