#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace dictum::bench {

/// Sixteen bytes of text, such as `key:000000001234`. A `std::string` of that length would add an allocation
/// to every container and hide their differences.
using Key = std::array<char, 16>;

/// The keys for one size of table. Every container gets the same ones in the same order.
struct Workload {
  explicit Workload(std::size_t size);

  std::vector<Key> inserts;
  /// The same keys, shuffled.
  std::vector<Key> erases;
  /// Keys drawn at random from those that are inserted, and from as many that are not.
  std::vector<Key> hits;
  std::vector<Key> misses;
};

}  // namespace dictum::bench
