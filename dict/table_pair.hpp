#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <random>
#include <utility>

#include "dict/prefetch.hpp"
#include "dict/table.hpp"

namespace dictum::detail {

/// A table and, during a rehash, the one that its entries move to, chain by chain from the front.
///
/// At any moment a hash has one home: the target if it is below the boundary, else the source.
/// The boundary never lies inside the range of one of the source's chains, and is 0 outside a rehash.
template <class Matcher, class Memory>
class TablePair {
 public:
  using Table = detail::Table<Matcher>;
  using Chain = detail::Chain<Matcher>;

  explicit TablePair(Memory memory) noexcept : memory_(std::move(memory)) {}
  TablePair(TablePair&& other) noexcept : memory_(other.memory_) { swap(other); }
  TablePair& operator=(TablePair&&) = delete;
  ~TablePair() { release(); }

  void swap(TablePair& other) noexcept {
    std::swap(source_, other.source_);
    std::swap(target_, other.target_);
    std::swap(halfBoundary_, other.halfBoundary_);
    std::swap(memory_, other.memory_);
  }

  void release() noexcept {
    source_.release(memory_);
    target_.release(memory_);
    halfBoundary_ = 0;
  }

  const Table& source() const noexcept { return source_; }
  const Table& target() const noexcept { return target_; }
  bool rehashing() const noexcept { return target_.exists(); }

  const Table& home(std::uint64_t hash) const noexcept { return hasMoved(hash) ? target_ : source_; }
  Table& home(std::uint64_t hash) noexcept { return hasMoved(hash) ? target_ : source_; }

  /// The chain that is home to `hash`. There must be a table.
  Chain chainOf(std::uint64_t hash) const noexcept { return home(hash).chainOf(hash); }

  /// The first hash after those that `chain` is home to; 0 if there is none.
  std::uint64_t hashAfter(const Chain& chain) const noexcept {
    // The target's last chain so far may be home to only a part of its range.
    return (hasMoved(chain.hash) ? std::min(chain.lastHash(), lastMovedHash()) : chain.lastHash()) + 1;
  }

  /// Calls `visit` with each chain that is home to some hash.
  void forEachChain(auto visit) const {
    if (!source_.exists()) return;
    std::uint64_t hash = 0;
    do {
      const Chain chain = chainOf(hash);
      visit(chain);
      hash = hashAfter(chain);
    } while (hash != 0);
  }

  Place extend(const Chain& chain) noexcept { return home(chain.hash).extend(memory_, chain); }
  Place makeRoom(Chain& chain, auto hashOf) noexcept {
    return home(chain.hash).makeRoom(memory_, chain, hashOf);
  }

  /// Any slot that may hold an entry, each with the same chance.
  Place randomPlace(auto& random) const {
    const OverflowPool& first = source_.overflow();
    const OverflowPool& second = target_.overflow();
    const std::size_t inTarget = filled();
    const std::size_t indexed = inTarget + source_.bucketCount() - moved();
    const std::size_t slots = (indexed + first.size() + second.size()) * Bucket::slots;
    const std::size_t drawn = std::uniform_int_distribution<std::size_t>(0, slots - 1)(random);
    const auto slot = static_cast<unsigned>(drawn % Bucket::slots);
    std::size_t number = drawn / Bucket::slots;
    if (number < inTarget) return {&target_[number], slot};
    if (number < indexed) return {&source_[number - inTarget + moved()], slot};
    number -= indexed;
    return {number < first.size() ? &first[number] : &second[number - first.size()], slot};
  }

  /// Makes the first table, or starts a rehash. Returns false if there is no memory for 2^bits buckets.
  bool resize(unsigned bits) noexcept {
    return (source_.exists() ? target_ : source_).allocate(memory_, bits, source_);
  }

  /// Moves up to `steps` chains and passes at most ten empty ones for each. `hashOf` hashes a stored pointer.
  /// Returns false if it had to stop for lack of memory.
  bool advance(std::size_t steps, auto hashOf) noexcept {
    std::size_t emptyAllowed = std::min(steps, SIZE_MAX / 10) * 10;
    while (steps > 0 && emptyAllowed > 0 && !drained()) {
      const Chain chain = source_.chainOf(2 * halfBoundary_);
      if (chain.empty()) {
        --emptyAllowed;
      } else {
        if (!moveChain(chain, hashOf)) [[unlikely]]
          return false;
        --steps;
      }
      halfBoundary_ = chain.lastHash() / 2 + 1;
      source_.releaseBefore(memory_, moved());
    }
    if (drained()) retireSource(steps);
    return true;
  }

 private:
  bool hasMoved(std::uint64_t hash) const noexcept { return hash / 2 < halfBoundary_; }
  std::uint64_t lastMovedHash() const noexcept { return 2 * halfBoundary_ - 1; }
  bool drained() const noexcept { return hasMoved(UINT64_MAX); }
  /// How many of the source's indexed buckets have moved, with all their branches.
  std::size_t moved() const noexcept { return halfBoundary_ >> (63 - source_.bits()); }
  /// How many of the target's indexed buckets may hold entries yet. The rest are untouched.
  std::size_t filled() const noexcept {
    return halfBoundary_ == 0 ? 0 : target_.indexOf(lastMovedHash()) + 1;
  }

  bool moveChain(Chain chain, auto hashOf) noexcept {
    if (chain.bits == source_.bits()) prepareMove(moved());
    if (!chain.knowsHashesFor(target_.bits())) chain.forEach([](Place from) { prefetch(from.pointer()); });

    bool copiedAll = true;
    chain.forEach([&](Place from) {
      if (!target_.copy(memory_, chain, from, hashOf)) [[unlikely]]
        copiedAll = false;
    });
    if (copiedAll) [[likely]]
      source_.clearChain(*chain.head);
    else
      chain.forEach([&](Place from) { dropCopy(hashOf(from.pointer()), from.pointer()); });
    return copiedAll;
  }

  void prepareMove(std::size_t index) noexcept {
    constexpr std::size_t lookAhead = 4;
    if (index + lookAhead < source_.bucketCount()) prefetch(source_[index + lookAhead].next());
    // These hold no entry yet. Writing first spares a fresh page the fault that a read would add.
    if (target_.bits() == source_.bits() + 1) std::uninitialized_value_construct_n(&target_[2 * index], 2);
  }

  void dropCopy(std::uint64_t hash, const void* pointer) noexcept {
    const Chain chain = target_.chainOf(hash);
    if (const Place copy = chain.find([pointer](const void* other) { return other == pointer; })) {
      copy.bucket->vacate(copy.slot);
      target_.closeHole(chain, copy);
    }
  }

  /// Frees the drained source's overflow buckets a chunk a step, and then puts the target in its place.
  void retireSource(std::size_t steps) noexcept {
    while (source_.releaseOverflowChunk(memory_))
      if (steps-- == 0) return;
    source_.release(memory_);
    source_ = std::exchange(target_, Table());
    halfBoundary_ = 0;
  }

  /// Half of the boundary, which is even and ends at 2^64.
  std::uint64_t halfBoundary_ = 0;
  Table source_;
  Table target_;
  [[no_unique_address]] Memory memory_;
};

}  // namespace dictum::detail
