#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "store/keyspace/field_deadline.hpp"
#include "store/keyspace/pacer.hpp"

namespace dictum::store {

/// Tells in which part of a dict something may be due. It cuts the hash values into a power of two of equal
/// ranges, and keeps for each a *bound*: a time before which nothing in that range is due.
///
/// It does for the fields of one hash what `DeadlineIndex` does for a database's keys, but starts at 16 bytes
/// and knows the earliest bound at all times.
///
/// Invariants:
/// - The bounds are the leaves of a complete binary tree, in which each node is the least of its children.
/// - A bound is never too late. It is too early after a field has gone or got a later deadline.
class DeadlineTree {
 public:
  /// The hash values from `first` to `last`, both included.
  struct Range {
    std::uint64_t first;
    std::uint64_t last;
  };

  Millis earliest() const noexcept { return nodes_[root]; }

  void note(std::uint64_t hash, Millis deadline) noexcept {
    for (std::size_t node = leafOf(hash); node >= root && nodes_[node] > deadline; node /= 2)
      nodes_[node] = deadline;
  }

  /// A range whose bound is before `now`. There must be one.
  Range findDue(Millis now) noexcept;
  /// Replaces the bound of a range whose fields the caller has just looked at.
  void setBound(Range range, Millis bound) noexcept;

  /// Changes the number of ranges to about `ranges`, unless it is near that already.
  void fit(std::size_t ranges) {
    if (ranges > rangeCount() || 4 * ranges < rangeCount()) [[unlikely]]
      resize(ranges);
  }

  void copyFrom(const DeadlineTree& other, Pacer& pacer);

  std::size_t memoryUsage() const noexcept { return nodes_.size() * sizeof(Millis); }

 private:
  static constexpr std::size_t root = 1;

  std::size_t rangeCount() const noexcept { return nodes_.size() / 2; }
  std::size_t leafOf(std::uint64_t hash) const noexcept {
    return rangeCount() + ((hash >> 32) * rangeCount() >> 32);
  }
  void resize(std::size_t ranges);

  /// The children of node n are 2n and 2n + 1. Node 0 is not used.
  std::vector<Millis> nodes_ = {field_deadline::never, field_deadline::never};
  std::uint64_t searches_ = 0;
};

}  // namespace dictum::store
