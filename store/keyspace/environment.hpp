#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <string>

#include "dict/hash.hpp"
#include "store/compatibility/dialect.hpp"
#include "store/keyspace/entry.hpp"
#include "store/keyspace/limits.hpp"
#include "store/keyspace/observer.hpp"
#include "store/keyspace/pacer.hpp"
#include "store/keyspace/pins.hpp"
#include "store/keyspace/reclaimer.hpp"
#include "store/keyspace/saver.hpp"
#include "store/keyspace/usage.hpp"

namespace dictum::store {

/// For INFO.
struct Counters {
  /// The `save` rules go by this one, and so does the dispatcher, to tell whether a command has an effect.
  std::uint64_t changes = 0;
  std::uint64_t hits = 0;
  std::uint64_t misses = 0;
  std::uint64_t expired = 0;
  std::uint64_t expiredFields = 0;
  std::uint64_t evicted = 0;
  /// Payloads of RESTORE that were checked whole.
  std::uint64_t payloadsChecked = 0;
};

/// A reason for the store to let no key expire and to evict none.
enum class Hold : std::uint8_t { Pause = 1, Loading = 2, Replica = 4 };

/// A key that has changed while a client was blocked on it.
struct ReadyKey {
  int database;
  std::string key;
};

/// What all the databases and values of one store share.
struct Environment : ObserverInterests {
  Environment(SipHash keyedHash, std::uint64_t seed) : hasher(keyedHash), random(seed) {}

  void hold(Hold reason, bool held) noexcept {
    const auto bit = static_cast<std::uint8_t>(reason);
    holds = held ? holds | bit : holds & ~bit;
  }
  bool heldBy(Hold reason) const noexcept { return (holds & static_cast<std::uint8_t>(reason)) != 0; }
  /// While false, nothing is evicted, and an expired key is hidden from reads but stays.
  bool removesKeys() const noexcept { return holds == 0; }
  /// A replica leaves expiry to its primary, but for the deadlines that its own clients have set, of which
  /// the primary knows nothing.
  bool expiresOnlyLocalKeys() const noexcept { return holds == static_cast<std::uint8_t>(Hold::Replica); }

  /// Whether the running snapshot has yet to write the entry.
  bool owes(const Entry& entry) const noexcept { return entry.mark() != mark; }

  /// The store reads no clock: its owner sets this, and never in the middle of a command.
  Millis now = 0;
  /// `Hold` bits.
  std::uint8_t holds = 0;
  /// The command comes from the AOF or a primary, whose clock has decided already: no key counts as expired.
  bool replaying = false;
  /// The mark of every entry that no snapshot waits for. A snapshot begins by flipping it.
  bool mark = false;
  /// While false, using a key does not count as an access to it.
  bool recordsAccess = true;
  Observer* observer = nullptr;
  /// Null while no snapshot runs.
  Saver* saver = nullptr;
  /// Null while there is no job.
  Pins* pins = nullptr;
  Pacer pacer;
  Usage usage;
  Counters counters;
  const SipHash hasher;
  Limits limits;
  /// The option `rdb-dialect`: whose RDB format DUMP and files use for data that the common one cannot hold.
  Dialect dialect = Dialect::Redis;
  /// The arguments of the running request that have blocks of their own, which a key may share.
  std::span<const SharedBytes> largeArguments;
  std::deque<ReadyKey> readyKeys;
  Reclaimer reclaimer;
  Random random;
};

}  // namespace dictum::store
