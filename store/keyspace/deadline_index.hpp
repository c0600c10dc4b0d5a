#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "dict/prefetch.hpp"
#include "store/keyspace/entry.hpp"

namespace dictum::store {

/// For each range of hashes, a time before which none of its keys is due, so that expiry looks only where it
/// may find something. A bound is never too late. It is too early after a key has gone or got a later
/// deadline, which costs one look.
///
/// The ranges are grouped in shards, each with a bound of its own. Shards are resized one by one, so there is
/// never a large array to copy.
///
/// Invariants: each shard has a power of two of ranges; a shard's bound is no later than those of its ranges,
/// and `earliest_` is no later than those of the shards.
class DeadlineIndex {
 public:
  static constexpr Millis never = std::numeric_limits<Millis>::max();

  /// From `first` to `last`, both included.
  struct Range {
    std::uint64_t first;
    std::uint64_t last;
  };

  void note(std::uint64_t hash, Millis deadline) {
    if (shards_.empty()) [[unlikely]]
      shards_.resize(shardCount);
    Shard& shard = shards_[hash >> (64 - shardBits)];
    Millis& bound = shard.ranges[shard.rangeOf(hash)];
    bound = std::min(bound, deadline);
    shard.earliest = std::min(shard.earliest, deadline);
    earliest_ = std::min(earliest_, deadline);
  }

  void prefetchBound(std::uint64_t hash) const noexcept {
    if (shards_.empty()) return;
    const Shard& shard = shards_[hash >> (64 - shardBits)];
    prefetch(&shard.ranges[shard.rangeOf(hash)]);
  }

  /// The next range in which a key may have expired, or nothing at the end of a round through all of them.
  /// Its bound is forgotten: the caller notes the earliest deadline that stays in it.
  std::optional<Range> takeDue(Millis now);

  /// Does a bounded share of the work of giving `keys` keys a few dozen to a range.
  void fit(std::size_t keys);

  std::size_t memoryUsage() const noexcept;

 private:
  static constexpr unsigned shardBits = 8;
  static constexpr std::size_t shardCount = std::size_t{1} << shardBits;

  struct Shard {
    std::size_t rangeOf(std::uint64_t hash) const noexcept {
      return ((hash >> (32 - shardBits)) & UINT32_MAX) * ranges.size() >> 32;
    }
    void resize(std::size_t count);

    Millis earliest = never;
    /// A power of two of them.
    std::vector<Millis> ranges = {never};
  };

  std::vector<Shard> shards_;
  Millis earliest_ = never;
  /// The next hash value that the current round looks at.
  std::uint64_t position_ = 0;
  bool inRound_ = false;
};

}  // namespace dictum::store
