#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "store/keyspace/environment.hpp"
#include "store/keyspace/key_interest.hpp"
#include "store/keyspace/keyspace.hpp"
#include "store/keyspace/value.hpp"

namespace dictum::store {

enum class Freeing : std::uint8_t { AtOnce, InBackground };

/// Why a handle is false: the key holds another type.
struct WrongType {
  Type found;
};

/// A key opened for reading as a `T`. A missing key reads as an empty `T`.
template <std::derived_from<Value> T>
class [[nodiscard]] ReadHandle {
 public:
  explicit ReadHandle(const T& value) noexcept : value_(value) {}

  explicit operator bool() const noexcept { return !value_.exists() || T::accepts(value_.entry()->type()); }
  WrongType error() const noexcept { return {value_.entry()->type()}; }

  const T& operator*() const noexcept { return value_; }
  const T* operator->() const noexcept { return &value_; }

 private:
  T value_;
};

template <std::derived_from<Value> T>
class WriteHandle;

/// One numbered database. An expired key is missing to everyone who comes through here.
class Database {
 public:
  Database(Environment& environment, int index) noexcept
      : environment_(environment), keyspace_(environment.hasher), index_(index) {}

  int index() const noexcept { return index_; }
  Environment& environment() const noexcept { return environment_; }
  /// The entries as they lie, expired ones included.
  const Keyspace& keyspace() const noexcept { return keyspace_; }

  /// Opens a key to read it. That counts as an access to it, and as a hit or a miss.
  template <std::derived_from<Value> T = Value>
  ReadHandle<T> read(Key key) {
    Entry* entry = findLive(key, environment_.removesKeys());
    countLookup(key, entry);
    recordAccess(entry);
    return ReadHandle<T>(T(environment_, &keyspace_, key, entry));
  }

  /// Opens a key to ask about it. That counts as a hit or a miss, but not as an access.
  template <std::derived_from<Value> T = Value>
  ReadHandle<T> inspect(Key key) {
    ReadHandle<T> handle = peek<T>(key);
    countLookup(key, handle->entry());
    return handle;
  }

  /// Opens a key without counting anything.
  template <std::derived_from<Value> T = Value>
  ReadHandle<T> peek(Key key) {
    Entry* entry = findLive(key, environment_.removesKeys());
    return ReadHandle<T>(T(environment_, &keyspace_, key, entry));
  }

  /// The only way to change a key. While the handle lives, open no other on the same key.
  template <std::derived_from<Value> T = Value>
  WriteHandle<T> write(Key key) {
    Entry* entry = findLive(key, true);
    if (entry && environment_.owes(*entry)) [[unlikely]]
      environment_.saver->save(keyspace_, *entry);
    recordAccess(entry);
    return WriteHandle<T>(*this, T(environment_, &keyspace_, key, entry));
  }

  /// Whether a command that may change the key had better wait for the running snapshot to write it out.
  bool snapshotDefers(Key key) {
    Entry* entry = keyspace_.keys().find(key.bytes, key.hashedBy(environment_.hasher));
    return entry != nullptr && environment_.owes(*entry) && environment_.saver->defers(keyspace_, *entry);
  }

  /// A live key, each with the same chance; nothing if there is none. The work is bounded, so where nearly
  /// all keys have expired the chances are uneven, and among millions of expired keys it may be one of those.
  std::optional<std::string> randomKey();

  void flush(Freeing freeing);
  /// Exchanges the keys. Whoever watches or waits stays with the database's number.
  void swapKeys(Database& other);

  /// Removes expired keys until it has looked at about `effort` of them. Returns whether more may be due.
  bool expireDue(std::size_t effort);
  /// Removes one of this database's entries to make room.
  void evict(Entry* entry);
  /// Offers one of this database's entries to `relocator`, unless a snapshot waits for it. Returns where it
  /// is then. Allowed during a scan.
  Entry* relocate(Entry* entry, Relocator& relocator) noexcept;

  void reserve(std::size_t keys, std::size_t withDeadline) noexcept { keyspace_.reserve(keys, withDeadline); }
  void resizeTables() { keyspace_.resizeTables(); }
  bool rehashSlice() noexcept { return keyspace_.rehashSlice(); }
  void limitGrowth(std::size_t room) noexcept { keyspace_.limitGrowth(room); }
  void tightenTables() noexcept { keyspace_.tightenTables(); }

  WatchedKeys& watched() noexcept { return watched_; }
  const WatchedKeys& watched() const noexcept { return watched_; }
  BlockedKeys& blocked() noexcept { return blocked_; }
  const BlockedKeys& blocked() const noexcept { return blocked_; }

 private:
  template <std::derived_from<Value>>
  friend class WriteHandle;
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

  void signalChange(std::string_view key) {
    if (!watched_.empty() || !blocked_.empty()) [[unlikely]]
      tellInterested(key);
  }

  [[gnu::noinline]] void tellInterested(std::string_view key);
  void wakeBlocked(std::string_view key);
  [[gnu::noinline]] void expire(Entry* entry, std::uint64_t hash);
  void drop(Entry* entry, std::uint64_t hash, Event event);
  bool holdsLive(std::string_view key) const noexcept;
  void beforeReplacingKeys(const Database* incoming);

  Environment& environment_;
  Keyspace keyspace_;
  WatchedKeys watched_;
  BlockedKeys blocked_;
  int index_;
};

/// A key opened for changing as a `T`. Whoever changes it says so with `changed`; closing the handle does the
/// rest: it deletes an emptied collection, touches watchers and wakes blocked clients.
template <std::derived_from<Value> T>
class [[nodiscard]] WriteHandle {
 public:
  WriteHandle(const WriteHandle&) = delete;
  WriteHandle& operator=(const WriteHandle&) = delete;

  ~WriteHandle() {
    if constexpr (requires { T::vanishesWhenEmpty; })
      if (value_.exists() && *this && value_.size() == 0) {
        value_.erase();
        if (known_) changed(events::del);
      }
    if (changed_) database_.signalChange(value_.key().bytes);
  }

  explicit operator bool() const noexcept { return !value_.exists() || T::accepts(value_.entry()->type()); }
  WrongType error() const noexcept { return {value_.entry()->type()}; }

  T& operator*() noexcept { return value_; }
  T* operator->() noexcept { return &value_; }

  /// For a command that also returns the value: counts the opening as a hit or a miss.
  void countAsRead() { database_.countLookup(value_.key(), value_.entry()); }

  /// Records a change that has been made, and tells subscribers.
  void changed(Event event) {
    changed();
    announce(event);
  }

  /// Tells subscribers of a further event of a change that is recorded already.
  void announce(Event event) { database_.notify(event, value_.key().bytes); }

  /// Records a change that has no event.
  void changed() {
    changed_ = true;
    changedUnseen();
  }

  /// Records a change that must be saved but is none to a watcher, such as one to a stream's consumers.
  void changedUnseen() {
    ++database_.environment_.counters.changes;
    if (!std::exchange(known_, true) && value_.exists())
      database_.notify(events::created, value_.key().bytes);
  }

 private:
  friend Database;
  WriteHandle(Database& database, const T& value) noexcept
      : database_(database), value_(value), known_(value.exists()) {}

  Database& database_;
  T value_;
  /// Whether the world has heard that the key exists.
  bool known_;
  bool changed_ = false;
};

}  // namespace dictum::store
