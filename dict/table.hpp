#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "dict/bucket.hpp"
#include "dict/overflow_pool.hpp"

namespace dictum::detail {

/// A power of two of bucket chains, indexed by the top bits of a hash, so each chain owns one range of hashes
/// and the ranges lie in order. It stores pointers and knows nothing of what they point to.
///
/// The owner passes the same `memory` to every call, and calls `release` before the table goes.
template <class Matcher>
class Table {
 public:
  /// Tables of this size and more are mapped. Mapping smaller ones too could use up the process's mappings.
  static constexpr std::size_t mappedBuckets = 4096;

  /// Gives a table that has none 2^bits empty buckets. Returns false if there is no memory for them.
  bool allocate(auto& memory, unsigned bits) noexcept {
    const std::size_t count = std::size_t{1} << bits;
    const bool mapped = count >= mappedBuckets;
    buckets_ = static_cast<Bucket*>(mapped ? memory.map(count * sizeof(Bucket))
                                           : memory.allocate(count * sizeof(Bucket)));
    if (!buckets_) return false;
    if (!mapped) std::uninitialized_value_construct_n(buckets_, count);
    bits_ = static_cast<std::uint8_t>(bits);
    overflow_ = OverflowPool(std::clamp(bits, 4U, 14U) - 4);
    return true;
  }

  /// Gives back the whole pieces before bucket `end`, which nobody will look at again.
  void releaseBefore(auto& memory, std::size_t end) noexcept {
    end &= ~(pieceBuckets() - 1);
    if (end <= released_ || bucketCount() < mappedBuckets) return;
    memory.unmap(buckets_ + released_, (end - released_) * sizeof(Bucket));
    released_ = end;
  }

  /// Gives back one chunk of the overflow buckets of a drained table. Returns false if there was none left.
  bool releaseOverflowChunk(auto& memory) noexcept { return overflow_.releaseChunk(memory); }

  void release(auto& memory) noexcept {
    while (releaseOverflowChunk(memory)) {
    }
    if (bucketCount() >= mappedBuckets)
      releaseBefore(memory, bucketCount());
    else if (exists())
      memory.deallocate(buckets_, bucketCount() * sizeof(Bucket));
    *this = Table();
  }

  bool exists() const noexcept { return buckets_ != nullptr; }
  unsigned bits() const noexcept { return bits_; }
  std::size_t bucketCount() const noexcept { return exists() ? std::size_t{1} << bits_ : 0; }
  std::size_t capacity() const noexcept { return bucketCount() * Bucket::slots; }
  std::size_t bytes() const noexcept {
    return (bucketCount() - released_) * sizeof(Bucket) + overflow_.bytes();
  }
  const OverflowPool& overflow() const noexcept { return overflow_; }

  Bucket& operator[](std::size_t index) const noexcept { return buckets_[index]; }
  Bucket& head(std::uint64_t hash) const noexcept { return buckets_[indexOf(hash)]; }

  // Both shift twice, because a table of one bucket would otherwise shift by 64.
  std::size_t indexOf(std::uint64_t hash) const noexcept { return hash >> 1 >> (63 - bits_); }
  /// The lowest hash of bucket `index`; 0 for the index past the last.
  std::uint64_t firstHash(std::size_t index) const noexcept {
    return std::uint64_t{index} << 1 << (63 - bits_);
  }

  /// A tag holds the 15 bits that follow the index's last whole byte. Up to seven of them repeat the index,
  /// and the rest tell apart the entries of a chain. So a tag stays valid through seven doublings out of
  /// eight.
  std::uint16_t tagOf(std::uint64_t hash) const noexcept {
    return static_cast<std::uint16_t>(hash << tagOffset() >> 48 | 1U);
  }

  /// The leading bits of the hash of an entry that has `tag` in chain `index`.
  std::uint64_t knownHash(std::size_t index, std::uint16_t tag) const noexcept {
    return firstHash(index) | std::uint64_t{tag} >> 1 << 49 >> tagOffset();
  }

  /// Whether `knownHash` is enough to place this table's entries in `other`.
  bool knowsHashesFor(const Table& other) const noexcept { return other.tagOffset() <= tagOffset(); }

  /// The first slot with the tag of `hash` whose pointer `accept` takes.
  Place find(std::uint64_t hash, auto accept) const {
    const std::uint16_t tag = tagOf(hash);
    for (Bucket* bucket = &head(hash); bucket; bucket = bucket->next())
      for (const unsigned slot : Matcher::equal(bucket->tags(), tag))
        if (accept(bucket->pointer(slot))) [[likely]]
          return {bucket, slot};
    return {};
  }

  /// Calls `visit` with the place of each entry in chain `index`.
  void forEachIn(std::size_t index, auto visit) const {
    for (Bucket* bucket = &buckets_[index]; bucket; bucket = bucket->next())
      for (const unsigned slot : Matcher::odd(bucket->tags())) visit(Place{bucket, slot});
  }

  bool chainEmpty(std::size_t index) const noexcept { return buckets_[index].tags() == Tags{}; }

  /// A vacant slot in the chain from `bucket` on, which gets longer if it must; none if that takes memory and
  /// there is none.
  Place vacancy(auto& memory, Bucket* bucket) noexcept {
    for (;;) {
      const SlotSet vacant = Matcher::equal(bucket->tags(), Bucket::vacantTag);
      if (!vacant.empty()) [[likely]]
        return {bucket, vacant.first()};
      Bucket* next = bucket->next();
      if (!next) return extend(memory, *bucket);
      bucket = next;
    }
  }

  /// Fills the hole that an erase left in the chain of `hash` from the chain's end, and unlinks the last
  /// bucket once its predecessor can hold what is left in it.
  void closeHole(std::uint64_t hash, Place hole) noexcept {
    Bucket* previous = &head(hash);
    Bucket* last = previous->next();
    if (!last) [[likely]]
      return;
    while (Bucket* next = last->next()) {
      previous = last;
      last = next;
    }
    SlotSet left = Matcher::odd(last->tags());
    if (hole.bucket != last && !left.empty()) {
      move({last, left.first()}, hole);
      ++left;
    }
    if (left.size() > 1) return;
    previous->vacate(Bucket::lastSlot);
    if (!left.empty()) move({last, left.first()}, {previous, Bucket::lastSlot});
    overflow_.giveBack(last);
  }

  /// Empties chain `index`.
  void clearChain(std::size_t index) noexcept {
    for (Bucket* bucket = buckets_[index].next(); bucket;) {
      Bucket* next = bucket->next();
      overflow_.giveBack(bucket);
      bucket = next;
    }
    buckets_[index] = Bucket();
  }

 private:
  /// A mapped table is given back in sixteenths, as each piece costs a flush of the TLB, however small it is.
  /// The smallest piece is whole pages everywhere, and the largest takes about a millisecond.
  std::size_t pieceBuckets() const noexcept { return std::size_t{1} << (std::clamp(bits(), 14U, 21U) - 4); }

  unsigned tagOffset() const noexcept { return bits_ & ~7U; }

  static void move(Place from, Place to) noexcept {
    to.bucket->set(to.slot, from.bucket->tag(from.slot), from.pointer());
    from.bucket->vacate(from.slot);
  }

  Place extend(auto& memory, Bucket& full) noexcept {
    Bucket* added = overflow_.take(memory);
    if (!added) return {};
    move({&full, Bucket::lastSlot}, {added, 0});
    full.link(added);
    return {added, 1};
  }

  Bucket* buckets_ = nullptr;
  std::uint8_t bits_ = 0;
  std::size_t released_ = 0;
  OverflowPool overflow_;
};

}  // namespace dictum::detail
