#pragma once

#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "store/cluster/hash_slot.hpp"
#include "store/keyspace/keyspace.hpp"

namespace dictum::store {

/// Which keys of a keyspace lie in which hash slot, expired or not. Only a cluster node has one.
///
/// The counts are always there. A list of a slot's keys costs over 10 bytes a key and is needed only while
/// slots move, so it is filled on demand, by a scan of the keyspace. One scan fills the lists of many slots.
///
/// Invariants:
/// - `counts_` has the number of keys in each slot.
/// - A list points only to entries of its slot, and to all that were added since it was started. So it is
///   complete exactly when it is as long as the slot's count, and then stays complete.
class SlotIndex {
 public:
  explicit SlotIndex(const Keyspace::Keys& keys);

  std::size_t count(HashSlot slot) const noexcept { return counts_[slot]; }

  // The keyspace reports its changes here. Each `hash` is the hash value of the entry's key.

  [[gnu::noinline]] void added(Entry* entry, std::uint64_t hash) noexcept;
  [[gnu::noinline]] void removed(const Entry* entry, std::uint64_t hash) noexcept;
  [[gnu::noinline]] void moved(const Entry* from, Entry* to, std::uint64_t hash) noexcept;
  /// Spares the next change the CRC, if it is to the key with this hash value.
  void remember(std::uint64_t hash, HashSlot slot) noexcept {
    rememberedHash_ = hash;
    rememberedSlot_ = slot;
  }

  /// Returns true if `wanted` keys of the slot are listed, or all that it has. If not, it scans a few hundred
  /// of `keys`, which are the keyspace's, and is to be called again. Those may change between calls.
  bool fillList(HashSlot slot, std::size_t wanted, const Keyspace::Keys& keys);
  /// Up to `most` of the slot's listed entries, valid until the keyspace changes.
  std::vector<Entry*> listed(HashSlot slot, std::size_t most);
  /// Visits a few of the slot's listed entries, as `Dict::scan` does.
  Cursor scanList(HashSlot slot, Cursor cursor, std::invocable<Entry&> auto visit) const {
    return listOf(slot) ? listOf(slot)->entries.scan(cursor, visit) : 0;
  }

  bool hasLists() const noexcept { return !lists_.empty(); }
  /// Frees one list, if there is any.
  void dropList() noexcept;

 private:
  /// The scan finds keys in the order of their hash values. A list that used the same values would get them
  /// all in its first few buckets.
  struct ListTraits : EntryTraits<false> {
    static std::uint64_t rotated(std::uint64_t hash) noexcept { return std::rotl(hash, 32); }
    std::uint64_t hash(Key key) const noexcept { return rotated(hasher(key)); }
  };

  struct List {
    Dict<ListTraits, heap::BucketMemory> entries;
    /// Where `listed` last found its first entry. Callers remove what they get, which leaves the buckets
    /// before this empty.
    Cursor start = 0;
  };

  HashSlot slotOf(const Entry& entry, std::uint64_t hash) const noexcept {
    return hash == rememberedHash_ ? rememberedSlot_ : hashSlotOf(entry.key());
  }
  List* listOf(HashSlot slot) const noexcept { return slot < lists_.size() ? lists_[slot].get() : nullptr; }
  void startLists(HashSlot first, const Keyspace::Keys& keys);
  void scanSome(const Keyspace::Keys& keys);

  /// The hash is keyed and has 64 bits, so no client can find two keys that share a value.
  std::uint64_t rememberedHash_ = 0;
  HashSlot rememberedSlot_ = 0;
  /// By slot, up to the last that has a list.
  std::vector<std::unique_ptr<List>> lists_;
  /// The scan goes round and round, so a list is complete one round after it was started, wherever that was.
  Cursor scan_ = 0;
  std::array<std::uint32_t, hashSlotCount> counts_{};
};

}  // namespace dictum::store
