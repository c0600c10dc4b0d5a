#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "commands/core/tracking_mode.hpp"
#include "dict/dict.hpp"
#include "store/keyspace/name.hpp"
#include "store/keyspace/usage.hpp"
#include "store/memory/heap.hpp"

namespace dictum::commands {

/// A key's name and the clients that may have it cached, in one allocation: this header, the readers in
/// ascending order, the spare room for more, and the name.
class TrackedKey {
 public:
  struct Destroy {
    void operator()(TrackedKey* key) const noexcept { store::heap::release(key, key->allocatedBytes()); }
  };
  using Owned = std::unique_ptr<TrackedKey, Destroy>;

  /// It has room for at least one reader more than those given.
  static Owned create(std::string_view name, std::span<const ReaderId> readers) noexcept;

  std::string_view name() const noexcept {
    return {reinterpret_cast<const char*>(slots() + capacity_), nameSize_};
  }
  std::span<const ReaderId> readers() const noexcept { return {slots(), count_}; }
  bool has(ReaderId reader) const noexcept;
  bool full() const noexcept { return count_ == capacity_; }
  /// There must be room, and the reader must be new.
  void add(ReaderId reader) noexcept;

 private:
  TrackedKey(std::size_t nameSize, std::uint32_t capacity) noexcept
      : nameSize_(nameSize), capacity_(capacity) {}

  const ReaderId* slots() const noexcept { return reinterpret_cast<const ReaderId*>(this + 1); }
  ReaderId* slots() noexcept { return reinterpret_cast<ReaderId*>(this + 1); }
  std::size_t allocatedBytes() const noexcept {
    return sizeof(TrackedKey) + capacity_ * sizeof(ReaderId) + nameSize_;
  }

  std::size_t nameSize_;
  std::uint32_t capacity_;
  std::uint32_t count_ = 0;
};

/// The keys that clients have read, and have not been told of since. As in Redis, a name stands for that key
/// in every database. Each key that is passed in must come with its hash.
///
/// Invariants:
/// - `keys_` and `retired_` own their entries, though their dicts release none.
/// - `readerCount_` is the sum of the readers of all in `keys_`.
class TrackedKeys {
 public:
  explicit TrackedKeys(SipHash hasher) noexcept : keys_(Traits{{hasher}}) {}
  TrackedKeys(const TrackedKeys&) = delete;
  TrackedKeys& operator=(const TrackedKeys&) = delete;
  ~TrackedKeys();

  std::size_t size() const noexcept { return keys_.size(); }
  std::size_t readerCount() const noexcept { return readerCount_; }

  /// Returns whether the key is new. Before a key gets more room it forgets the readers that `isPresent`
  /// denies, so that one that never changes does not collect all the clients there have ever been.
  bool add(store::Key key, ReaderId reader, std::predicate<ReaderId> auto isPresent) {
    auto slot = keys_.findOrPrepare(key.bytes, key.hash);
    check(static_cast<bool>(slot), "out of memory");
    TrackedKey* tracked = slot.entry();
    const bool isNew = tracked == nullptr;
    if (isNew) {
      slot.fill(tracked = TrackedKey::create(key.bytes, {}).release());
    } else if (tracked->has(reader)) {
      return false;
    } else if (tracked->full()) {
      present_.clear();
      for (const ReaderId earlier : tracked->readers())
        if (isPresent(earlier)) present_.push_back(earlier);
      tracked = rebuild(tracked, key.hash, present_);
    }
    tracked->add(reader);
    ++readerCount_;
    return isNew;
  }

  /// Reports some keys' names and returns the next cursor, as `Dict::scan` does.
  Cursor scan(Cursor cursor, std::invocable<std::string_view> auto visit) const {
    return keys_.scan(cursor, [&visit](const TrackedKey& key) { visit(key.name()); });
  }

  /// These stop tracking a key, and return it; null if there is none.
  TrackedKey::Owned take(store::Key key) noexcept;
  TrackedKey::Owned takeAny(store::Random& random) noexcept;

  /// Forgets all keys at once. Unless they are few, their memory is left for `freeRetired`.
  void clear();
  /// Frees about `effort` keys. Returns whether more are left.
  bool freeRetired(std::size_t effort) noexcept;

 private:
  struct Traits : store::NameTraits {
    using Entry = TrackedKey;
    static Key key(const TrackedKey& entry) noexcept { return entry.name(); }
    static void release(TrackedKey* /*entry*/) noexcept {}
  };
  using Keys = Dict<Traits, store::heap::BucketMemory>;

  /// A table that never changes again. Its entries before the cursor have been freed.
  struct Retired {
    Keys keys;
    Cursor cursor = 0;
  };

  TrackedKey* rebuild(TrackedKey* old, std::uint64_t hash, std::span<const ReaderId> readers) noexcept;

  Keys keys_;
  std::size_t readerCount_ = 0;
  std::vector<Retired> retired_;
  /// Scratch space of `add`.
  std::vector<ReaderId> present_;
};

}  // namespace dictum::commands
