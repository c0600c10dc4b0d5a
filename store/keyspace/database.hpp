#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "store/keyspace/environment.hpp"
#include "store/keyspace/key_interest.hpp"
#include "store/keyspace/keyspace.hpp"
#include "store/keyspace/notifier.hpp"
#include "store/keyspace/object.hpp"
#include "store/keyspace/read_handle.hpp"
#include "store/keyspace/value.hpp"
#include "store/keyspace/write_handle.hpp"

namespace dictum::store {

enum class Freeing : std::uint8_t { AtOnce, InBackground };

class KeyWalk;

/// One numbered database. It hands out keys by handles, and removes those that expire or are evicted. The
/// `Keyspace` holds the entries, and the `Notifier` tells others what happens to them.
///
/// Invariants:
/// - An expired key is missing to whoever opens it, except in a replay of effects.
/// - An entry that the running snapshot has yet to write goes to the snapshot before it changes or leaves.
/// - A key that a job has pinned does not expire, and is neither evicted nor moved in memory.
class Database {
 public:
  Database(Environment& environment, int index) noexcept
      : notifier_(environment, index), keyspace_(environment.hasher) {}

  int index() const noexcept { return notifier_.database(); }
  Environment& environment() const noexcept { return notifier_.environment(); }
  /// The entries as they lie, expired ones included.
  const Keyspace& keyspace() const noexcept { return keyspace_; }
  /// For a cluster node: keeps track of the keys by hash slot from now on, through flushes and swaps.
  void indexSlots() { keyspace_.indexSlots(); }
  /// Null until then. A flush or a swap replaces it.
  SlotIndex* slotIndex() noexcept { return keyspace_.slotIndex(); }

  // For commands.

  /// Opens a key to read it. That counts as an access to it, and as a hit or a miss.
  template <std::derived_from<Value> T = Value>
  ReadHandle<T> read(Key key) {
    Entry* entry = findLive(key, environment().removesKeys());
    notifier_.keyLookedUp(key, entry);
    recordAccess(entry);
    return ReadHandle<T>(environment(), key, entry);
  }

  /// Opens a key to ask about it. That counts as a hit or a miss, but not as an access.
  template <std::derived_from<Value> T = Value>
  ReadHandle<T> inspect(Key key) {
    Entry* entry = findLive(key, environment().removesKeys());
    notifier_.keyLookedUp(key, entry);
    return ReadHandle<T>(environment(), key, entry);
  }

  /// Opens a key without counting anything.
  template <std::derived_from<Value> T = Value>
  ReadHandle<T> peek(Key key) {
    Entry* entry = findLive(key, environment().removesKeys());
    return ReadHandle<T>(environment(), key, entry);
  }

  /// The only way to change a key. While the handle lives, open no other on the same key.
  template <std::derived_from<Value> T = Value>
  WriteHandle<T> write(Key key) {
    Entry* entry = findToWrite(key);
    recordAccess(entry);
    return WriteHandle<T>(notifier_, keyspace_, key, entry);
  }

  /// As `write`, for a change that no client has asked for. It does not count as an access.
  template <std::derived_from<Value> T = Value>
  WriteHandle<T> writeWithoutAccess(Key key) {
    Entry* entry = findToWrite(key);
    return WriteHandle<T>(notifier_, keyspace_, key, entry);
  }

  /// Adds an entry that comes from a file, without an event or an effect. Its key must be absent, expired or
  /// not.
  void load(OwnedEntry entry, std::uint64_t hash) noexcept;

  /// Whether a command that may change the key had better wait for the running snapshot to write it out.
  bool snapshotDefers(Key key) {
    Entry* entry = keyspace_.keys().find(key.bytes, key.hashedBy(environment().hasher));
    return entry != nullptr && environment().owes(*entry) && environment().saver->defers(keyspace_, *entry);
  }

  /// Whether a job other than the running one keeps the key from being changed, removed or moved.
  bool isPinned(std::string_view key) const {
    return environment().pins != nullptr && environment().pins->holds(index(), key);
  }
  /// Does what opening the key for writing would, so that a handle opened earlier may now change it.
  void prepareToWrite(Key key) { findToWrite(key); }

  /// For after a change to a stream that has outlasted its write handle.
  void recountFeatures(const Object& stream) noexcept { keyspace_.recountFeatures(stream); }

  /// A live key, each with the same chance; nothing if there is none. The work is bounded, so where nearly
  /// all keys have expired the chances are uneven, and among millions of expired keys it may be one of those.
  std::optional<std::string> randomKey();

  void flush(Freeing freeing);
  /// Exchanges the keys. Whoever watches or waits stays with the database's number.
  void swapKeys(Database& other);

  // For cron: expiry, eviction, active defrag and the dicts' sizes.

  /// Removes expired keys until it has looked at about `effort` of them. Returns whether more may be due.
  bool expireDue(std::size_t effort);
  /// For while no key may be removed: finds expired keys as `Keyspace::collectExpired` does, and leaves them
  /// for the next round.
  bool collectHiddenKeys(std::vector<Entry*>& expired);
  /// For the expiry of hash fields; see `Keyspace`.
  bool collectDueHashes(std::vector<Entry*>& due) {
    return keyspace_.collectDueHashes(environment().now, due);
  }
  void revisitHash(std::uint64_t hash, Millis earliest, bool atOnce) {
    keyspace_.revisitHash(hash, earliest, atOnce);
  }
  /// Removes one of this database's entries to make room. It must not be pinned.
  void evict(Entry* entry);
  /// Removes one of this database's entries, whose slot has gone to another node. It has no keyspace event.
  void discard(Entry* entry);
  /// Offers one of this database's entries to `relocator`, unless a snapshot or a job needs it.
  /// Returns where it is then. Allowed during a scan.
  Entry* relocate(Entry* entry, Relocator& relocator) noexcept;

  void reserve(std::size_t keys, std::size_t withDeadline) noexcept { keyspace_.reserve(keys, withDeadline); }
  void resizeTables() { keyspace_.resizeTables(); }
  bool rehashSlice() noexcept { return keyspace_.rehashSlice(); }
  void limitGrowth(std::size_t room) noexcept { keyspace_.limitGrowth(room); }
  void tightenTables() noexcept { keyspace_.tightenTables(); }

  // For WATCH and for blocking commands.

  /// Lets the requests that wait for a key run again, without touching its watchers.
  void wakeBlocked(std::string_view key) { notifier_.wakeBlocked(key); }

  WatchedKeys& watched() noexcept { return notifier_.watched(); }
  const WatchedKeys& watched() const noexcept { return notifier_.watched(); }
  BlockedKeys& blocked() noexcept { return notifier_.blocked(); }
  const BlockedKeys& blocked() const noexcept { return notifier_.blocked(); }

 private:
  friend class KeyWalk;
  friend class Snapshot;

  /// Null if the key is missing or has expired. Also fills in the key's hash.
  Entry* findLive(Key& key, bool removeExpired) {
    key.hash = key.hashedBy(environment().hasher);
    Entry* entry = keyspace_.find(key.bytes, key.hash);
    if (!entry || !entry->expiredAt(environment().now)) [[likely]]
      return entry;
    if (environment().replaying) return entry;
    if (removeExpired) expire(entry, key.hash);
    return nullptr;
  }

  Entry* findToWrite(Key& key) {
    if (environment().pins) [[unlikely]]
      warnJobsOfWrite(key.bytes);
    Entry* entry = findLive(key, true);
    if (entry && environment().owes(*entry)) [[unlikely]]
      saveBeforeWrite(*entry);
    return entry;
  }

  void recordAccess(Entry* entry) const noexcept {
    if (!entry || !environment().recordsAccess) return;
    // Writing only a new value keeps the line clean when a key is read often.
    const std::uint32_t access =
        environment().usage.afterUse(entry->access(), environment().now, environment().random);
    if (entry->access() != access) entry->setAccess(access);
  }

  /// Out of line, or the whole RDB writer would be compiled into SET.
  [[gnu::noinline]] void saveBeforeWrite(Entry& entry);
  /// Has the jobs that pin the key make way, and those that list keys (KEYS and SCAN) note it as it is now.
  [[gnu::noinline]] void warnJobsOfWrite(std::string_view key);
  void noteForWalks(Key key, const Entry* entry) const;
  [[gnu::noinline]] void expire(Entry* entry, std::uint64_t hash);
  /// Removes a key that no command has deleted.
  void drop(Entry* entry, std::uint64_t hash, Event event);
  bool holdsLive(std::string_view key) const noexcept;
  /// `incoming` is the database whose keys come instead; null for a flush.
  void beforeReplacingKeys(const Database* incoming);
  bool expireLocalKeys(std::size_t effort);

  Notifier notifier_;
  Keyspace keyspace_;
  /// Those of the KEYS and SCAN jobs that are under way.
  std::vector<KeyWalk*> walks_;
  /// The entries that a walk has in hand. It is kept so that a short SCAN allocates nothing.
  std::vector<const Entry*> walkBatch_;
};

}  // namespace dictum::store
