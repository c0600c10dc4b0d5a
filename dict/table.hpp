#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "dict/bucket.hpp"
#include "dict/chain.hpp"
#include "dict/overflow_pool.hpp"
#include "dict/prefetch.hpp"
#include "dict/system_memory.hpp"

namespace dictum::detail {

/// A power of two of buckets, indexed by the top bits of a hash, so each owns one range of hashes and the
/// ranges lie in order. A bucket starts a chain or, where hashes crowd together, is a fork that divides its
/// range among eight more. The table stores pointers, and knows of them only what a `hashOf` tells it.
///
/// The owner passes the same `memory` to every call, and calls `release` before the table goes.
///
/// Invariants:
/// - The chains' ranges cover all hashes and do not overlap.
/// - A fork has all eight branches, and stays until the table goes.
/// - Every bucket but the indexed ones is in `overflow_`, and holds entries only while it is in a chain.
template <class Matcher>
class Table {
 public:
  using Chain = detail::Chain<Matcher>;

  /// Tables of this size and more are mapped. Mapping smaller ones too could use up the process's mappings.
  static constexpr std::size_t mappedBuckets = 4096;
  /// A chain with this many common bits does not fork, which keeps a cursor exact in a double.
  static constexpr unsigned maxForkedBits = 45;

  /// Gives a table that has none 2^bits empty buckets. Returns false if there is no memory for them.
  /// `previous` is the table whose entries it is to take, which need not exist.
  template <class Memory>
  bool allocate(Memory& memory, unsigned bits, const Table& previous) noexcept {
    const std::size_t count = std::size_t{1} << bits;
    const bool mapped = count >= mappedBuckets;
    allMapped_ = canMapAnySize<Memory> && (mapped || (previous.allMapped_ && bits <= previous.bits_));
    buckets_ = static_cast<Bucket*>(mapped ? memory.map(count * sizeof(Bucket))
                                           : blocks(memory).allocate(count * sizeof(Bucket)));
    if (!buckets_) return false;
    if (!mapped) std::uninitialized_value_construct_n(buckets_, count);
    bits_ = static_cast<std::uint8_t>(bits);
    // A chunk is a sixteenth of the table. A mapped one is a page at least, and is resident only where used.
    overflow_ = OverflowPool((allMapped_ ? std::clamp(bits, 10U, 19U) : std::clamp(bits, 4U, 14U)) - 4);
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
  bool releaseOverflowChunk(auto& memory) noexcept { return overflow_.releaseChunk(blocks(memory)); }

  void release(auto& memory) noexcept {
    while (releaseOverflowChunk(memory)) {
    }
    if (bucketCount() >= mappedBuckets)
      releaseBefore(memory, bucketCount());
    else if (exists())
      blocks(memory).deallocate(buckets_, bucketCount() * sizeof(Bucket));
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

  // It shifts twice, because a table of one bucket would otherwise shift by 64.
  std::size_t indexOf(std::uint64_t hash) const noexcept { return hash >> 1 >> (63 - bits_); }

  /// The chain that is home to `hash` unless its head is a fork. Getting it reads no bucket.
  Chain topChainOf(std::uint64_t hash) const noexcept { return {&head(hash), hash, bits_}; }

  Chain chainOf(std::uint64_t hash) const noexcept {
    Chain chain = topChainOf(hash);
    while (chain.head->isFork()) [[unlikely]]
      chain = chain.branch(*chain.head, hash);
    return chain;
  }

  /// Adds a bucket to a full chain and returns a vacant slot in it; none if there is no memory.
  Place extend(auto& memory, Chain chain) noexcept {
    Bucket* added = overflow_.take(blocks(memory));
    if (!added) return {};
    Bucket* last = chain.head;
    while (Bucket* next = last->next()) last = next;
    move({last, Bucket::lastSlot}, {added, 0});
    last->link(added);
    return {added, 1};
  }

  /// A vacant slot in `chain`, which becomes one of its own branches if it has to fork for that.
  /// None if it takes memory and there is none.
  Place makeRoom(auto& memory, Chain& chain, auto hashOf) noexcept {
    for (;; chain = chain.branch(*chain.head, chain.hash)) {
      if (const Place place = chain.vacancy()) return place;
      if (!chain.atLimit() || !forkWouldHelp(chain, hashOf) || !fork(memory, chain, hashOf))
        return extend(memory, chain);
    }
  }

  /// Adds the entry at `place` in `from`, a chain of another table. Returns false if there is no memory.
  bool copy(auto& memory, Chain from, Place place, auto hashOf) noexcept {
    if (from.knowsHashesFor(bits_)) [[likely]] {
      // The known bits may run out among forks, but only in a chain for which they are too few anyway.
      const Chain to = chainOf(from.knownHash(place));
      if (from.knowsHashesFor(to.bits)) [[likely]] {
        if (const Place vacant = to.vacancy()) [[likely]]
          return fill(vacant, to, place);
        if (!to.atLimit()) return fill(extend(memory, to), to, place);
      }
    }
    return copyByHash(memory, place, hashOf);
  }

  /// Fills the hole that an erase left in `chain` from its end, and unlinks the last
  /// bucket once its predecessor can hold what is left in it.
  void closeHole(const Chain& chain, Place hole) noexcept {
    Bucket* previous = chain.head;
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

  /// Empties the chain that starts at `first`.
  void clearChain(Bucket& first) noexcept {
    for (Bucket* bucket = first.next(); bucket;) {
      Bucket* next = bucket->next();
      overflow_.giveBack(bucket);
      bucket = next;
    }
    first = Bucket();
  }

 private:
  template <class Memory>
  Blocks<Memory> blocks(Memory& memory) const noexcept {
    return {memory, allMapped_};
  }

  /// A mapped table is given back in sixteenths, as each piece costs a flush of the TLB, however small it is.
  /// The smallest piece is whole pages everywhere, and the largest takes about a millisecond.
  std::size_t pieceBuckets() const noexcept { return std::size_t{1} << (std::clamp(bits(), 14U, 21U) - 4); }

  static void move(Place from, Place to) noexcept {
    to.bucket->set(to.slot, from.bucket->tag(from.slot), from.pointer());
    from.bucket->vacate(from.slot);
  }

  /// Puts the entry at `from` into `vacant`, a slot of `chain`. Returns false if that is no slot.
  static bool fill(Place vacant, const Chain& chain, Place from) noexcept {
    if (vacant) vacant.bucket->set(vacant.slot, chain.tag(), from.pointer());
    return static_cast<bool>(vacant);
  }

  [[gnu::noinline]] bool copyByHash(auto& memory, Place place, auto hashOf) noexcept {
    Chain to = chainOf(hashOf(place.pointer()));
    const Place vacant = makeRoom(memory, to, hashOf);
    return fill(vacant, to, place);
  }

  /// No fork can part equal hashes. Looking at the first bucket of the full chain is enough to suspect those.
  static bool forkWouldHelp(const Chain& chain, auto hashOf) noexcept {
    if (chain.bits >= maxForkedBits) return false;
    const Bucket& first = *chain.head;
    if (Matcher::equal(first.tags(), first.tag(0)) != Matcher::odd(first.tags())) return true;
    const std::uint64_t hash = hashOf(first.pointer(0));
    for (unsigned slot = 1; slot < Bucket::lastSlot; ++slot)
      if ((hashOf(first.pointer(slot)) ^ hash) >> (64 - maxForkedBits) != 0) return true;
    return false;
  }

  /// Deals a chain's entries out to eight new ones, and turns its head into their fork. Without memory it
  /// returns false and leaves the chain as it was.
  [[gnu::noinline]] bool fork(auto& memory, const Chain& chain, auto hashOf) noexcept {
    Bucket branches;
    for (unsigned slot = 0; slot < Bucket::slots; ++slot)
      if (Bucket* branch = overflow_.take(blocks(memory)))
        branches.set(slot, Bucket::branchTag, branch);
      else
        return dropBranches(branches);

    const bool tagsSuffice = chain.knowsHashesFor(chain.bits + Bucket::forkBits);
    if (!tagsSuffice) chain.forEach([](Place place) { prefetch(place.pointer()); });
    bool copiedAll = true;
    chain.forEach([&](Place place) {
      const Chain to = chain.branch(branches, tagsSuffice ? chain.knownHash(place) : hashOf(place.pointer()));
      const Place vacant = to.vacancy();
      copiedAll = copiedAll && fill(vacant ? vacant : extend(memory, to), to, place);
    });
    if (!copiedAll) return dropBranches(branches);
    clearChain(*chain.head);
    *chain.head = branches;
    return true;
  }

  /// Undoes an unfinished fork, and returns false.
  bool dropBranches(const Bucket& branches) noexcept {
    for (const unsigned slot : Matcher::equal(branches.tags(), Bucket::branchTag)) {
      auto* branch = static_cast<Bucket*>(branches.pointer(slot));
      clearChain(*branch);
      overflow_.giveBack(branch);
    }
    return false;
  }

  Bucket* buckets_ = nullptr;
  std::uint8_t bits_ = 0;
  /// Whether even its small blocks are mapped; see `DictMemory`.
  bool allMapped_ = false;
  std::size_t released_ = 0;
  OverflowPool overflow_;
};

}  // namespace dictum::detail
