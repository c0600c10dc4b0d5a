#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include "dict/bucket.hpp"

namespace dictum {

struct TableStatistics {
  std::size_t buckets = 0;
  std::size_t entries = 0;
  std::size_t overflowBuckets = 0;
  /// The most entries in one chain.
  std::size_t longestChain = 0;
  /// How many chains hold 0, 1, 2... entries. The last count takes all longer chains too.
  /// Buckets that a rehash has drained, or has not reached yet, are in no count.
  std::array<std::size_t, 50> chainLengths{};

  /// Entries over slots; above 1 when growth is held back.
  double fill() const noexcept {
    return buckets == 0 ? 0
                        : static_cast<double>(entries) / static_cast<double>(buckets * detail::Bucket::slots);
  }

  void countChain(const detail::Bucket& head) noexcept {
    std::size_t length = 0;
    for (const detail::Bucket* bucket = &head; bucket; bucket = bucket->next()) {
      length += VectorMatcher::odd(bucket->tags()).size();
      if (bucket != &head) ++overflowBuckets;
    }
    entries += length;
    longestChain = std::max(longestChain, length);
    ++chainLengths[std::min(length, chainLengths.size() - 1)];
  }
};

struct DictStatistics {
  TableStatistics table;
  /// The table that a rehash is filling; it has no buckets at other times.
  TableStatistics target;
};

}  // namespace dictum
