#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

#include "dict/dict.hpp"
#include "store/compatibility/features.hpp"
#include "store/keyspace/deadline_index.hpp"
#include "store/keyspace/entry.hpp"
#include "store/keyspace/local_deadlines.hpp"
#include "store/keyspace/name.hpp"
#include "store/memory/heap.hpp"

namespace dictum::store {

class SlotIndex;

/// Describes a dict of entries, which frees those that it drops only if it `Owns` them.
template <bool Owns>
struct EntryTraits : NameTraits {
  using Entry = store::Entry;

  static Key key(const Entry& entry) noexcept { return entry.key(); }
  static void release(Entry* entry) noexcept {
    if constexpr (Owns) Entry::destroy(entry);
  }
};

/// One database's entries, expired or not, with the indexes over them. Each `hash` parameter is the hash
/// value of the entry's key.
///
/// Invariants:
/// - `keys_` owns all entries.
/// - `expires_` points to exactly those with a deadline. `deadlines_` has been told of each such deadline,
///   and `deadlineSum_` is their sum.
/// - `timedHashes_` points to exactly the hashes in which a field has a deadline. `fieldDeadlines_` has been
///   told of the earliest in each.
/// - `streamFeatures_` counts the features of each stream, as of its last `recountFeatures`.
/// - `slots_`, if there is one, has been told of every entry that has come, gone or moved.
class Keyspace {
 public:
  using Keys = Dict<EntryTraits<true>, heap::BucketMemory>;
  /// A dict of some of the entries, which owns none.
  using Subset = Dict<EntryTraits<false>, heap::BucketMemory>;

  explicit Keyspace(SipHash hasher) noexcept;
  Keyspace(Keyspace&&) noexcept;
  Keyspace& operator=(Keyspace&&) noexcept;
  ~Keyspace();

  const Keys& keys() const noexcept { return keys_; }
  const Subset& expires() const noexcept { return expires_; }
  std::size_t size() const noexcept { return keys_.size(); }
  /// How many hashes have a field with a deadline.
  std::size_t timedHashCount() const noexcept { return timedHashes_.size(); }
  /// What its values hold that older file formats cannot.
  Features features() const noexcept;

  /// Starts to keep track of the keys by hash slot, unless it does already.
  void indexSlots();
  /// Null until then.
  SlotIndex* slotIndex() noexcept { return slots_.get(); }

  /// A key has one home during a rehash too, so a look-up gains nothing from moving a bucket, which costs as
  /// much as several look-ups. Only one in so many does. Every insert and erase moves one.
  static constexpr std::uint32_t lookupsPerRehashStep = 32;

  Entry* find(std::string_view key, std::uint64_t hash) noexcept {
    if (keys_.rehashing() && ++lookups_ % lookupsPerRehashStep == 0) [[unlikely]]
      keys_.rehash(1);
    return std::as_const(keys_).find(key, hash);
  }
  Entry* randomEntry(auto& random) noexcept { return keys_.randomEntry(random); }

  /// Prefetches what a change to a key's deadline would need.
  void prefetchDeadline(std::uint64_t hash) const noexcept {
    if (expires_.empty()) return;
    expires_.prefetchBucket(hash);
    deadlines_.prefetchBound(hash);
  }

  /// Takes over an entry whose key is absent.
  void add(Entry* entry, std::uint64_t hash) noexcept;
  [[nodiscard]] OwnedEntry remove(Entry* entry, std::uint64_t hash) noexcept;
  /// Repoints the indexes to an entry that has moved in memory, with the same key and deadline.
  void moved(const Entry* from, Entry* to, std::uint64_t hash) noexcept;
  /// Gives the entry another deadline than it has, or none. That may move it.
  [[gnu::noinline]] [[nodiscard]] Entry* setDeadline(Entry* entry, std::uint64_t hash,
                                                     Deadline deadline) noexcept;

  /// Records that the entry's present deadline is this server's to enforce, even as a replica.
  void markDeadlineLocal(const Entry& entry) { localDeadlines_.add(entry); }
  const LocalDeadlines& localDeadlines() const noexcept { return localDeadlines_; }

  /// Puts into `expired` the expired entries of the next range of hashes that may have some, which the caller
  /// must remove. Returns false at the end of a round through all ranges.
  bool collectExpired(Millis now, std::vector<Entry*>& expired);
  /// For an expired entry that the caller of `collectExpired` leaves in place: the next round finds it again.
  void revisitKey(std::uint64_t hash, Millis deadline) { deadlines_.note(hash, deadline); }

  /// These two enter a value into the indexes that depend on its type, and take it out. `add` and `remove`
  /// call them. So must whoever replaces an entry's value.
  [[gnu::noinline]] void indexValue(Entry* entry, std::uint64_t hash) noexcept;
  [[gnu::noinline]] void unindexValue(const Entry* entry, std::uint64_t hash) noexcept;
  /// For after a change to a stream.
  void recountFeatures(const Object& stream) noexcept;
  /// Has `rehashSlice` finish the rehash of the key's value.
  void noteRehashingValue(std::uint64_t hash);

  /// For when a hash has got a new earliest field deadline.
  void noteFieldDeadline(std::uint64_t hash, Millis deadline) { fieldDeadlines_.note(hash, deadline); }
  /// As `collectExpired`, for hashes in which a field may be due. The caller must call `revisitHash` for each
  /// that keeps any deadline.
  bool collectDueHashes(Millis now, std::vector<Entry*>& due);
  /// With `atOnce`, another round follows this one, and does not wait for the next tick.
  void revisitHash(std::uint64_t hash, Millis earliest, bool atOnce);

  /// Makes room for that many keys in all, and that many deadlines.
  void reserve(std::size_t keys, std::size_t withDeadline) noexcept;
  /// Starts a shrink where a dict is sparse, and fits the deadline index to its keys.
  void resizeTables();
  /// Spends about a millisecond on the first dict that is rehashing, its own or its values'. Returns false if
  /// none is.
  bool rehashSlice() noexcept;

  /// Lets a full dict double only if that takes at most `room` bytes, or once it takes next to nothing.
  void limitGrowth(std::size_t room) noexcept;
  /// For when memory is short: starts a shrink wherever a smaller table would do.
  void tightenTables() noexcept;
  /// The part of `tableBytes` that goes when the rehashes under way are over.
  std::size_t outgoingTableBytes() const noexcept;

  /// Keeps `token` until the keyspace is destroyed, and all its entries are freed.
  void keepUntilDestroyed(std::shared_ptr<void> token) noexcept { token_ = std::move(token); }

  /// The mean time that the keys with a deadline have left; 0 if there are none.
  Millis averageTtl(Millis now) const noexcept;
  /// The bytes that the dicts' buckets and the deadline index take.
  std::size_t tableBytes() const noexcept;

  /// While a snapshot has yet to go through this keyspace, the number that its database had at the start.
  std::optional<int> origin() const noexcept { return origin_; }
  void setOrigin(std::optional<int> database) noexcept { origin_ = database; }

 private:
  __extension__ using Sum = __int128;

  void forEachDict(auto visit) {
    visit(keys_);
    visit(expires_);
    visit(timedHashes_);
  }
  void forEachDict(auto visit) const {
    visit(keys_);
    visit(expires_);
    visit(timedHashes_);
  }
  void uncountFeatures(const Object* stream) noexcept;
  void rehashValues() noexcept;
  void addDeadline(Entry* entry, std::uint64_t hash) noexcept;
  void removeDeadline(const Entry* entry, std::uint64_t hash) noexcept;

  /// Declared first, so as to go last.
  std::shared_ptr<void> token_;
  Keys keys_;
  std::unique_ptr<SlotIndex> slots_;
  Subset expires_;
  DeadlineIndex deadlines_;
  Sum deadlineSum_ = 0;
  Subset timedHashes_;
  DeadlineIndex fieldDeadlines_;
  /// `revisitHash` has asked for another round.
  bool repeatFieldRound_ = false;
  FeatureCounts streamFeatures_;
  /// What is counted for each stream that has any feature.
  std::unordered_map<const Object*, Features> countedFeatures_;
  /// The hash values of the keys whose values may be rehashing. A key may have gone since.
  std::unordered_set<std::uint64_t> rehashingValues_;
  /// Counted only during a rehash.
  std::uint32_t lookups_ = 0;
  std::optional<int> origin_;
  LocalDeadlines localDeadlines_;
};

}  // namespace dictum::store
