#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "store/keyspace/event.hpp"
#include "store/keyspace/name.hpp"

namespace dictum::store {

/// Hears what happens to keys, on behalf of the layers above the store: the AOF and replicas, subscribers to
/// keyspace events, and client-side caches. It must not touch the store.
class Observer {
 public:
  virtual ~Observer() = default;

  /// The store is removing a key that no command has deleted: it has expired, or is evicted, or its hash slot
  /// has gone.
  virtual void dropped(int database, std::string_view key) = 0;
  /// The store has removed these fields of a hash, as they were due. A key with no field left goes with them.
  virtual void fieldsDropped(int /*database*/, std::string_view /*key*/,
                             std::span<const std::string> /*fields*/) {}
  /// Called only for the classes in `Environment::notifiedEvents`.
  virtual void notify(int database, Event event, std::string_view key) = 0;
  /// Follows `notify` for an event of a hash, while `Environment::notifiesFields` is set.
  virtual void notifyFields(int /*database*/, Event, std::string_view /*key*/,
                            std::span<const std::string_view> /*fields*/) {}

  // These are called only while `Environment::reportsChanges` is set. Each key comes with its hash.

  /// The running command has changed the key in any way.
  virtual void keyChanged(Key) {}
  /// The key, or a field of it, has expired or been evicted.
  virtual void keyLapsed(Key) {}
  /// A database has been flushed or swapped.
  virtual void keysReplaced() {}
  /// A key has been added from a file.
  virtual void keyLoaded() {}
};

/// What the observer wants to hear. It fits one word, so that a write tests all of it at once.
struct ObserverInterests {
  /// 0 if it wants nothing.
  std::uint64_t interestBits() const noexcept { return std::bit_cast<std::uint64_t>(*this); }

  /// `EventClass` bits.
  std::uint16_t notifiedEvents = 0;
  /// Whether subscribers are also told which fields of a hash an event is about.
  bool notifiesFields = false;
  /// Whether a client keeps a cache, which every change may make stale.
  bool reportsChanges = false;
  /// Whether a job's slice is running. Any interest may arise while a write handle of a job is open.
  bool inJob = false;
  std::array<std::uint8_t, 3> unused{};
};

}  // namespace dictum::store
