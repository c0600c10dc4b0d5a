#pragma once

#include <cstdint>
#include <deque>
#include <random>
#include <string>
#include <string_view>

#include "dict/hash.hpp"
#include "store/keyspace/entry.hpp"
#include "store/keyspace/event.hpp"
#include "store/keyspace/limits.hpp"
#include "store/keyspace/reclaimer.hpp"

namespace dictum::store {

using Random = std::mt19937_64;

/// Hears what happens to keys. It must not touch the store.
class Observer {
 public:
  virtual ~Observer() = default;

  /// The store is removing a key of its own accord.
  virtual void dropped(int database, std::string_view key) = 0;
  /// Called only for the classes in `Environment::notifiedEvents`.
  virtual void notify(int database, Event event, std::string_view key) = 0;
};

struct Counters {
  std::uint64_t changes = 0;
  std::uint64_t hits = 0;
  std::uint64_t misses = 0;
  std::uint64_t expired = 0;
};

/// A key that changed while someone waited for it.
struct ReadyKey {
  int database;
  std::string key;
};

/// What all the databases and values of one store share.
struct Environment {
  Environment(SipHash keyedHash, std::uint64_t seed) : hasher(keyedHash), random(seed) {}

  /// The seconds of `now`, as an entry stores them when it is used.
  std::uint32_t accessClock() const noexcept {
    return static_cast<std::uint32_t>(now / 1000) & Entry::accessMask;
  }

  /// The store reads no clock: its owner sets this, and never in the middle of a command.
  Millis now = 0;
  /// While false, an expired key is hidden from reads but stays.
  bool removesExpired = true;
  /// While false, using a key does not count as an access to it.
  bool recordsAccess = true;
  /// `EventClass` bits.
  std::uint16_t notifiedEvents = 0;
  Observer* observer = nullptr;
  Counters counters;
  const SipHash hasher;
  Limits limits;
  std::deque<ReadyKey> readyKeys;
  Reclaimer reclaimer;
  Random random;
};

}  // namespace dictum::store
