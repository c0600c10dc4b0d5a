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

/// A table and, during a rehash, the one that its entries move to, bucket by bucket from the front.
///
/// At any moment a hash has one home: the target if its bucket has moved, else the source.
template <class Matcher, class Memory>
class TablePair {
 public:
  using Table = detail::Table<Matcher>;

  explicit TablePair(Memory memory) noexcept : memory_(std::move(memory)) {}
  TablePair(TablePair&& other) noexcept : memory_(other.memory_) { swap(other); }
  TablePair& operator=(TablePair&&) = delete;
  ~TablePair() { release(); }

  void swap(TablePair& other) noexcept {
    std::swap(source_, other.source_);
    std::swap(target_, other.target_);
    std::swap(moved_, other.moved_);
    std::swap(memory_, other.memory_);
  }

  void release() noexcept {
    source_.release(memory_);
    target_.release(memory_);
    moved_ = 0;
  }

  const Table& source() const noexcept { return source_; }
  const Table& target() const noexcept { return target_; }
  bool rehashing() const noexcept { return target_.exists(); }
  /// How many of the source's buckets have moved.
  std::size_t moved() const noexcept { return moved_; }
  /// How many of the target's buckets may hold entries yet. The rest are untouched.
  std::size_t filled() const noexcept {
    return moved_ == 0 ? 0 : target_.indexOf(source_.firstHash(moved_) - 1) + 1;
  }

  const Table& home(std::uint64_t hash) const noexcept { return hasMoved(hash) ? target_ : source_; }
  Table& home(std::uint64_t hash) noexcept { return hasMoved(hash) ? target_ : source_; }

  /// The first hash after `hash` that has another chain for its home; 0 if there is none.
  std::uint64_t nextHome(std::uint64_t hash) const noexcept {
    const Table& table = home(hash);
    const std::uint64_t end = table.firstHash(table.indexOf(hash) + 1);
    // In a shrink the target's last bucket so far is home to only a part of its range.
    return hasMoved(hash) ? std::min(end - 1, source_.firstHash(moved_) - 1) + 1 : end;
  }

  /// Calls `visit` with the table and the index of each chain that may hold entries.
  void forEachChain(auto visit) const {
    for (std::size_t index = 0, end = filled(); index < end; ++index) visit(target_, index);
    for (std::size_t index = moved_; index < source_.bucketCount(); ++index) visit(source_, index);
  }

  /// The chain that `forEachChain` visits after `number` others; null past the last.
  Bucket* chain(std::size_t number) const noexcept {
    const std::size_t inTarget = filled();
    if (number < inTarget) return &target_[number];
    number += moved_ - inTarget;
    return number < source_.bucketCount() ? &source_[number] : nullptr;
  }

  Place vacancy(std::uint64_t hash) noexcept {
    Table& table = home(hash);
    return table.vacancy(memory_, &table.head(hash));
  }

  /// Any slot that may hold an entry, each with the same chance.
  Place randomPlace(auto& random) const {
    const OverflowPool& first = source_.overflow();
    const OverflowPool& second = target_.overflow();
    const std::size_t chains = filled() + source_.bucketCount() - moved_;
    const std::size_t slots = (chains + first.size() + second.size()) * Bucket::slots;
    const std::size_t drawn = std::uniform_int_distribution<std::size_t>(0, slots - 1)(random);
    const auto slot = static_cast<unsigned>(drawn % Bucket::slots);
    std::size_t number = drawn / Bucket::slots;
    if (number < chains) return {chain(number), slot};
    number -= chains;
    return {number < first.size() ? &first[number] : &second[number - first.size()], slot};
  }

  /// Makes the first table, or starts a rehash. Returns false if there is no memory for 2^bits buckets.
  bool resize(unsigned bits) noexcept {
    return (source_.exists() ? target_ : source_).allocate(memory_, bits);
  }

  /// Moves up to `steps` chains and passes at most ten empty ones for each. `hashOf` hashes a stored pointer.
  /// Returns false if it had to stop for lack of memory.
  bool advance(std::size_t steps, auto hashOf) noexcept {
    std::size_t emptyAllowed = std::min(steps, source_.bucketCount()) * 10;
    while (steps > 0 && emptyAllowed > 0 && moved_ < source_.bucketCount()) {
      if (source_.chainEmpty(moved_)) {
        --emptyAllowed;
      } else {
        if (!moveChain(hashOf)) [[unlikely]]
          return false;
        --steps;
      }
      source_.releaseBefore(memory_, ++moved_);
    }
    if (moved_ == source_.bucketCount()) retireSource(steps);
    return true;
  }

 private:
  bool hasMoved(std::uint64_t hash) const noexcept { return source_.indexOf(hash) < moved_; }

  bool moveChain(auto hashOf) noexcept {
    prepareMove();
    const bool tagsSuffice = source_.knowsHashesFor(target_);
    const auto hashAt = [&](Place from) {
      return tagsSuffice ? source_.knownHash(moved_, from.bucket->tag(from.slot)) : hashOf(from.pointer());
    };
    if (!tagsSuffice) source_.forEachIn(moved_, [](Place from) { prefetch(from.pointer()); });

    // In a shrink all go to one chain, which may be long: each search starts where the last one ended.
    const bool merging = target_.bits() <= source_.bits();
    Place to;
    bool copiedAll = true;
    source_.forEachIn(moved_, [&](Place from) {
      const std::uint64_t hash = hashAt(from);
      to = target_.vacancy(memory_, merging && to ? to.bucket : &target_.head(hash));
      if (to) [[likely]]
        to.bucket->set(to.slot, target_.tagOf(hash), from.pointer());
      else
        copiedAll = false;
    });
    if (copiedAll) [[likely]]
      source_.clearChain(moved_);
    else
      source_.forEachIn(moved_, [&](Place from) { dropCopy(hashAt(from), from.pointer()); });
    return copiedAll;
  }

  void prepareMove() noexcept {
    constexpr std::size_t lookAhead = 4;
    if (moved_ + lookAhead < source_.bucketCount()) prefetch(source_[moved_ + lookAhead].next());
    // These are empty already. Writing first spares a fresh page the fault that a read would add.
    if (target_.bits() == source_.bits() + 1) std::uninitialized_value_construct_n(&target_[2 * moved_], 2);
  }

  void dropCopy(std::uint64_t hash, const void* pointer) noexcept {
    if (const Place copy = target_.find(hash, [pointer](const void* other) { return other == pointer; })) {
      copy.bucket->vacate(copy.slot);
      target_.closeHole(hash, copy);
    }
  }

  /// Frees the drained source's overflow buckets a chunk a step, and then puts the target in its place.
  void retireSource(std::size_t steps) noexcept {
    while (source_.releaseOverflowChunk(memory_))
      if (steps-- == 0) return;
    source_.release(memory_);
    source_ = std::exchange(target_, Table());
    moved_ = 0;
  }

  std::size_t moved_ = 0;
  Table source_;
  Table target_;
  [[no_unique_address]] Memory memory_;
};

}  // namespace dictum::detail
