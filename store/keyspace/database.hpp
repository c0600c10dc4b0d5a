#pragma once

#include <algorithm>
#include <cassert>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "store/keyspace/environment.hpp"
#include "store/keyspace/fingerprint.hpp"
#include "store/keyspace/key_interest.hpp"
#include "store/keyspace/keyspace.hpp"
#include "store/keyspace/object.hpp"
#include "store/keyspace/read_handle.hpp"
#include "store/keyspace/value.hpp"

namespace dictum::store {

enum class Freeing : std::uint8_t { AtOnce, InBackground };

template <std::derived_from<Value> T>
class WriteHandle;
class KeyWalk;

/// One numbered database. An expired key is missing to everyone who comes through here.
class Database {
 public:
  Database(Environment& environment, int index) noexcept
      : environment_(environment), keyspace_(environment.hasher), index_(index) {}

  int index() const noexcept { return index_; }
  Environment& environment() const noexcept { return environment_; }
  /// The entries as they lie, expired ones included.
  const Keyspace& keyspace() const noexcept { return keyspace_; }
  /// For a cluster node: keeps track of the keys by hash slot from now on, through flushes and swaps.
  void indexSlots() { keyspace_.indexSlots(); }
  /// Null until then. A flush or a swap replaces it.
  SlotIndex* slotIndex() noexcept { return keyspace_.slotIndex(); }

  /// Opens a key to read it. That counts as an access to it, and as a hit or a miss.
  template <std::derived_from<Value> T = Value>
  ReadHandle<T> read(Key key) {
    Entry* entry = findLive(key, environment_.removesKeys());
    countLookup(key, entry);
    recordAccess(entry);
    return ReadHandle<T>(environment_, key, entry);
  }

  /// Opens a key to ask about it. That counts as a hit or a miss, but not as an access.
  template <std::derived_from<Value> T = Value>
  ReadHandle<T> inspect(Key key) {
    Entry* entry = findLive(key, environment_.removesKeys());
    countLookup(key, entry);
    return ReadHandle<T>(environment_, key, entry);
  }

  /// Opens a key without counting anything.
  template <std::derived_from<Value> T = Value>
  ReadHandle<T> peek(Key key) {
    Entry* entry = findLive(key, environment_.removesKeys());
    return ReadHandle<T>(environment_, key, entry);
  }

  /// The only way to change a key. While the handle lives, open no other on the same key.
  template <std::derived_from<Value> T = Value>
  WriteHandle<T> write(Key key) {
    Entry* entry = findToWrite(key);
    recordAccess(entry);
    return WriteHandle<T>(*this, key, entry);
  }

  /// As `write`, for a change that no client has asked for. It does not count as an access.
  template <std::derived_from<Value> T = Value>
  WriteHandle<T> writeWithoutAccess(Key key) {
    Entry* entry = findToWrite(key);
    return WriteHandle<T>(*this, key, entry);
  }

  /// Adds an entry that comes from a file, without an event or an effect. Its key must be absent, expired or
  /// not.
  void load(OwnedEntry entry, std::uint64_t hash) noexcept;

  /// Whether a command that may change the key had better wait for the running snapshot to write it out.
  bool snapshotDefers(Key key) {
    Entry* entry = keyspace_.keys().find(key.bytes, key.hashedBy(environment_.hasher));
    return entry != nullptr && environment_.owes(*entry) && environment_.saver->defers(keyspace_, *entry);
  }

  /// Whether a job other than the running one keeps the key from being changed, removed or moved.
  bool isPinned(std::string_view key) const {
    return environment_.pins != nullptr && environment_.pins->holds(index_, key);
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

  /// Removes expired keys until it has looked at about `effort` of them. Returns whether more may be due.
  bool expireDue(std::size_t effort);
  /// For while no key may be removed: finds expired keys as `Keyspace::collectExpired` does, and leaves them
  /// for the next round.
  bool collectHiddenKeys(std::vector<Entry*>& expired);
  /// For the expiry of hash fields; see `Keyspace`.
  bool collectDueHashes(std::vector<Entry*>& due) {
    return keyspace_.collectDueHashes(environment_.now, due);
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

  /// Lets the requests that wait for a key run again, without touching its watchers.
  void wakeBlocked(std::string_view key);

  WatchedKeys& watched() noexcept { return watched_; }
  const WatchedKeys& watched() const noexcept { return watched_; }
  BlockedKeys& blocked() noexcept { return blocked_; }
  const BlockedKeys& blocked() const noexcept { return blocked_; }

 private:
  template <std::derived_from<Value>>
  friend class WriteHandle;
  friend class KeyWalk;
  friend class Snapshot;

  /// Also fills in the key's hash.
  Entry* findLive(Key& key, bool removeExpired) {
    key.hash = key.hashedBy(environment_.hasher);
    Entry* entry = keyspace_.find(key.bytes, key.hash);
    if (!entry || !entry->expiredAt(environment_.now)) [[likely]]
      return entry;
    if (environment_.replaying) return entry;
    if (removeExpired) expire(entry, key.hash);
    return nullptr;
  }

  Entry* findToWrite(Key& key) {
    if (environment_.pins) [[unlikely]]
      warnJobsOfWrite(key.bytes);
    Entry* entry = findLive(key, true);
    if (entry && environment_.owes(*entry)) [[unlikely]]
      environment_.saver->save(keyspace_, *entry);
    return entry;
  }

  void countLookup(Key key, const Entry* entry) {
    ++(entry ? environment_.counters.hits : environment_.counters.misses);
    if (!entry) notify(events::keyMiss, key.bytes);
  }

  void recordAccess(Entry* entry) const noexcept {
    if (!entry || !environment_.recordsAccess) return;
    // Writing only a new value keeps the line clean when a key is read often.
    const std::uint32_t access =
        environment_.usage.afterUse(entry->access(), environment_.now, environment_.random);
    if (entry->access() != access) entry->setAccess(access);
  }

  void notify(Event event, std::string_view key) const {
    if ((environment_.notifiedEvents & static_cast<std::uint16_t>(event.kind)) != 0) [[unlikely]]
      environment_.observer->notify(index_, event, key);
  }

  /// Whether a change needs more than to be counted: for subscribers, caches, watchers, blocked clients, or
  /// eviction by the time of the last change.
  bool changesAreObserved() const noexcept {
    return (environment_.bits() | watched_.size() | blocked_.size()) != 0 ||
           environment_.usage.measure == Usage::Measure::Modification;
  }

  /// Has the jobs that pin the key make way, and those that list keys note it.
  [[gnu::noinline]] void warnJobsOfWrite(std::string_view key);
  void noteForWalks(Key key, const Entry* entry) const;
  [[gnu::noinline]] void notifyFields(Event event, std::string_view key,
                                      std::span<const std::string_view> words, std::size_t step) const;
  [[gnu::noinline]] void announce(Event event, const Value& value) const;
  [[gnu::noinline]] void announceOverwrite(const Value& value, Type old, Type next) const;
  [[gnu::noinline]] void signalChange(const Value& value, bool forWatchers);
  [[gnu::noinline]] void expire(Entry* entry, std::uint64_t hash);
  void drop(Entry* entry, std::uint64_t hash, Event event);
  void reportExpiredFields(Key key, std::span<const std::string> fields);
  bool holdsLive(std::string_view key) const noexcept;
  void beforeReplacingKeys(const Database* incoming);
  bool expireLocalKeys(std::size_t effort);

  Environment& environment_;
  Keyspace keyspace_;
  WatchedKeys watched_;
  BlockedKeys blocked_;
  /// Those of the KEYS and SCAN jobs that are under way.
  std::vector<KeyWalk*> walks_;
  int index_;
};

/// A key opened for changing as a `T`. Whoever changes it says so with `changed`; closing the handle does the
/// rest: it deletes an emptied collection, touches watchers, wakes blocked clients and invalidates caches.
///
/// Invariant: a key that differs when its handle closes has had a change recorded. Otherwise watchers, the
/// AOF, replicas and caches would miss the change, so debug builds assert it.
template <std::derived_from<Value> T>
class [[nodiscard]] WriteHandle {
 public:
  WriteHandle(const WriteHandle&) = delete;
  WriteHandle& operator=(const WriteHandle&) = delete;

  ~WriteHandle() {
    if constexpr (requires { T::vanishesWhenEmpty; })
      if (value_.exists() && *this && value_.size() == 0) {
        value_.erase();
        if (knownToExist_) {
          recorded_ = changed_ = true;
          announce(events::del);
        }
      }
    updateIndexes();
    assert((recorded_ || (!value_.edited() && !before_.differsFrom(Fingerprint(value_.entry())))) &&
           "a key was changed without a call of changed()");
    if (observed_ && recorded_) [[unlikely]]
      database_.signalChange(value_, changed_);
  }

  explicit operator bool() const noexcept { return !value_.exists() || T::accepts(value_.entry()->type()); }
  WrongType error() const noexcept { return {value_.entry()->type()}; }

  T& operator*() noexcept { return value_; }
  T* operator->() noexcept { return &value_; }

  /// For a command that also returns the value: counts the opening as a hit or a miss.
  void countAsRead() { database_.countLookup(value_.key(), value_.entry()); }

  /// Records a change that has been made, and tells subscribers. `count` is how many changes that is towards
  /// the `save` rules, such as the number of members added; at least one is counted.
  void changed(Event event, std::size_t count = 1) {
    changed_ = true;
    record(std::max<std::size_t>(count, 1));
    if (observed_) [[unlikely]] {
      announceIfCreated();
      database_.announce(event, value_);
    }
  }

  /// Tells subscribers of a further event of a change that is recorded already.
  void announce(Event event) {
    if (observed_) [[unlikely]]
      database_.announce(event, value_);
  }

  /// Tells subscribers which fields of a hash the event just announced is about: every `step`th of `words`.
  void announceFields(Event event, std::span<const std::string_view> words, std::size_t step = 1) {
    if (observed_ && database_.environment_.notifiesFields) [[unlikely]]
      database_.notifyFields(event, value_.key().bytes, words, step);
  }

  /// Tells subscribers that the key's whole value, if it has one, is about to give way to one of type `next`.
  void announceOverwriteBy(Type next) {
    if (observed_ && value_.exists()) [[unlikely]]
      announceOverwrite(value_.entry()->type(), next);
  }
  void announceOverwrite(Type old, Type next) {
    if (observed_) [[unlikely]]
      database_.announceOverwrite(value_, old, next);
  }

  /// Records a change that has no event.
  void changed(std::size_t count = 1) {
    changed_ = true;
    changedUnseen(std::max<std::size_t>(count, 1));
  }

  /// Records a change, for watchers too, that counts nothing towards the `save` rules, such as one that the
  /// command counts on another key.
  void changedUncounted() {
    changed_ = true;
    changedUnseen(0);
  }

  /// Records a change that must be saved but is none to a watcher, such as one to a stream's consumers.
  /// With a count of 0, the command leaves no effect unless it emits one itself.
  void changedUnseen(std::size_t count = 1) {
    record(count);
    if (observed_) [[unlikely]]
      announceIfCreated();
  }

  /// Records that the store has removed these due fields of a hash, and deletes the key if none is left. As
  /// with an expired key, that is no change by the running command, and has an effect of its own.
  void fieldsExpired(std::span<const std::string> fields) {
    if (fields.empty()) return;
    recorded_ = changed_ = true;
    database_.reportExpiredFields(value_.key(), fields);
    if (value_.size() > 0) return;
    value_.erase();
    announce(events::del);
    knownToExist_ = false;
  }

 private:
  friend Database;
  WriteHandle(Database& database, Key key, Entry* entry) noexcept
      : database_(database),
        value_(database.environment_, &database.keyspace_, key, entry),
        observed_(database.changesAreObserved()),
        knownToExist_(entry != nullptr) {}

  void record(std::size_t count) noexcept {
    database_.environment_.counters.changes += count;
    recorded_ = true;
  }

  void announceIfCreated() {
    if (!std::exchange(knownToExist_, true) && value_.exists()) database_.announce(events::created, value_);
  }

  /// Tells the keyspace what a change inside an object may have brought about.
  void updateIndexes() noexcept {
    constexpr bool ofOneType = !T::accepts(Type::String);
    constexpr bool ofStream = ofOneType && T::accepts(Type::Stream);
    constexpr bool mayHaveDict = ofOneType && !ofStream && !T::accepts(Type::List);
    if constexpr (ofStream || mayHaveDict) {
      Object* const object = value_.exists() && *this ? value_.entry()->object() : nullptr;
      if (!object) return;
      if constexpr (ofStream)
        database_.keyspace_.recountFeatures(*object);
      else if (object->needsRehash()) [[unlikely]]
        database_.keyspace_.noteRehashingValue(value_.key().hash);
    }
  }

  Database& database_;
  T value_;
  /// If not, there is nobody to tell of a change.
  bool observed_;
  /// Whether the key existed before, or its creation has been announced.
  bool knownToExist_;
  /// Whether a change is recorded, and whether watchers must hear of it.
  bool recorded_ = false;
  bool changed_ = false;
#ifndef NDEBUG
  Fingerprint before_{value_.entry()};
#endif
};

}  // namespace dictum::store
