#pragma once

#include <algorithm>
#include <cassert>
#include <concepts>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "store/keyspace/event.hpp"
#include "store/keyspace/fingerprint.hpp"
#include "store/keyspace/keyspace.hpp"
#include "store/keyspace/notifier.hpp"
#include "store/keyspace/object.hpp"
#include "store/keyspace/read_handle.hpp"
#include "store/keyspace/value.hpp"

namespace dictum::store {

class Database;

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
    eraseIfEmptied();
    updateIndexes();
    assert((recorded_ || (!value_.edited() && !before_.differsFrom(Fingerprint(value_.entry())))) &&
           "a key was changed without a call of changed()");
    if (observed_ && recorded_) [[unlikely]]
      notifier_.keyChanged(value_, forWatchers_);
  }

  /// False if the key holds another type.
  explicit operator bool() const noexcept { return !value_.exists() || T::accepts(value_.entry()->type()); }
  WrongType error() const noexcept { return {value_.entry()->type()}; }

  T& operator*() noexcept { return value_; }
  T* operator->() noexcept { return &value_; }

  /// For a command that also returns the value: counts the opening as a hit or a miss.
  void countAsRead() { notifier_.keyLookedUp(value_.key(), value_.entry()); }

  /// Records a change that has been made, and tells subscribers. `count` is how many changes that is towards
  /// the `save` rules, such as the number of members added; at least one is counted.
  void changed(Event event, std::size_t count = 1) {
    forWatchers_ = true;
    record(std::max<std::size_t>(count, 1));
    if (observed_) [[unlikely]] {
      announceIfCreated();
      notifier_.announce(event, value_);
    }
  }

  /// Records a change that has no event.
  void changed(std::size_t count = 1) {
    forWatchers_ = true;
    changedUnwatched(std::max<std::size_t>(count, 1));
  }

  /// Records a change, for watchers too, that counts nothing towards the `save` rules, such as one that the
  /// command counts on another key.
  void changedUncounted() {
    forWatchers_ = true;
    changedUnwatched(0);
  }

  /// Records a change that must be saved but is none to a watcher, such as one to a stream's consumers.
  /// With a count of 0, the command leaves no effect unless it emits one itself.
  void changedUnwatched(std::size_t count = 1) {
    record(count);
    if (observed_) [[unlikely]]
      announceIfCreated();
  }

  /// Records that the store has removed these due fields of a hash, and deletes the key if none is left. As
  /// with an expired key, that is no change by the running command, and has an effect of its own.
  void fieldsExpired(std::span<const std::string> fields) {
    if (fields.empty()) return;
    recorded_ = forWatchers_ = true;
    notifier_.fieldsExpired(value_.key(), fields);
    if (value_.size() > 0) return;
    value_.erase();
    announce(events::del);
    knownToExist_ = false;
  }

  /// Tells subscribers of a further event of a change that is recorded already.
  void announce(Event event) {
    if (observed_) [[unlikely]]
      notifier_.announce(event, value_);
  }

  /// Tells subscribers which fields of a hash the event just announced is about: every `step`th of `words`.
  void announceFields(Event event, std::span<const std::string_view> words, std::size_t step = 1) {
    if (observed_ && notifier_.environment().notifiesFields) [[unlikely]]
      notifier_.announceFields(event, value_.key().bytes, words, step);
  }

  /// Tells subscribers that the key's whole value, if it has one, is about to give way to one of type `next`.
  void announceOverwriteBy(Type next) {
    if (observed_ && value_.exists()) [[unlikely]]
      announceOverwrite(value_.entry()->type(), next);
  }
  void announceOverwrite(Type old, Type next) {
    if (observed_) [[unlikely]]
      notifier_.announceOverwrite(value_, old, next);
  }

 private:
  friend Database;
  WriteHandle(Notifier& notifier, Keyspace& home, Key key, Entry* entry) noexcept
      : notifier_(notifier),
        value_(notifier.environment(), &home, key, entry),
        observed_(notifier.changesAreObserved()),
        knownToExist_(entry != nullptr) {}

  void record(std::size_t count) noexcept {
    notifier_.environment().counters.changes += count;
    recorded_ = true;
  }

  void announceIfCreated() {
    if (!std::exchange(knownToExist_, true) && value_.exists()) notifier_.announce(events::created, value_);
  }

  [[gnu::always_inline]] void eraseIfEmptied() {
    if constexpr (requires { T::vanishesWhenEmpty; }) {
      if (!value_.exists() || !*this || value_.size() != 0) return;
      value_.erase();
      if (!knownToExist_) return;
      recorded_ = forWatchers_ = true;
      announce(events::del);
    }
  }

  Keyspace& home() noexcept { return *static_cast<Value&>(value_).home_; }

  /// A change inside an object may have given a stream a feature that old file formats lack, or left a
  /// collection's dict in mid-rehash. The keyspace keeps track of both.
  void updateIndexes() noexcept {
    constexpr bool ofOneType = !T::accepts(Type::String);
    constexpr bool ofStream = ofOneType && T::accepts(Type::Stream);
    constexpr bool mayHaveDict = ofOneType && !ofStream && !T::accepts(Type::List);
    if constexpr (ofStream || mayHaveDict) {
      Object* const object = value_.exists() && *this ? value_.entry()->object() : nullptr;
      if (!object) return;
      if constexpr (ofStream)
        home().recountFeatures(*object);
      else if (object->needsRehash()) [[unlikely]]
        home().noteRehashingValue(value_.key().hash);
    }
  }

  Notifier& notifier_;
  T value_;
  /// If not, there is nobody to tell of a change.
  bool observed_;
  /// Whether the key existed before, or its creation has been announced.
  bool knownToExist_;
  /// Whether any change is recorded, and whether one of them is a change to a watcher.
  bool recorded_ = false;
  bool forWatchers_ = false;
#ifndef NDEBUG
  Fingerprint before_{value_.entry()};
#endif
};

}  // namespace dictum::store
