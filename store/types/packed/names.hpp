#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "dict/hash.hpp"
#include "store/keyspace/name.hpp"
#include "store/keyspace/object.hpp"

/// Work on many names at once. Each function takes their count, and `nameAt` to find one by its index.
namespace dictum::store::names {

inline constexpr std::size_t batchSize = 32;

/// Hashes up to `batchSize` names side by side, and prefetches their buckets in `target`, if there is one.
void hashBatch(const SipHash& hasher, std::span<const std::string_view> batch, std::uint64_t* hashes,
               const Object* target) noexcept;

/// Visits each index with its hashed name until `visit` returns false. Returns whether it never did.
bool forEachHashed(const SipHash& hasher, const Object* target, std::size_t count, auto nameAt,
                   std::predicate<std::size_t, Name> auto visit) {
  std::array<std::string_view, batchSize> batch;
  std::array<std::uint64_t, batchSize> hashes;
  for (std::size_t first = 0; first < count; first += batchSize) {
    const std::size_t size = std::min(batchSize, count - first);
    for (std::size_t index = 0; index < size; ++index) batch[index] = nameAt(first + index);
    hashBatch(hasher, std::span(batch).first(size), hashes.data(), target);
    for (std::size_t index = 0; index < size; ++index)
      if (!visit(first + index, Name(batch[index], hashes[index]))) return false;
  }
  return true;
}

bool allDifferent(const SipHash& hasher, std::size_t count, auto nameAt) {
  constexpr std::size_t few = 12;
  if (count <= few) {
    for (std::size_t later = 1; later < count; ++later)
      for (std::size_t earlier = 0; earlier < later; ++earlier)
        if (sameBytes(nameAt(earlier), nameAt(later))) return false;
    return true;
  }
  // Open addressing, with each index stored plus one.
  std::vector<std::size_t> slots(std::bit_ceil(2 * count));
  const std::size_t mask = slots.size() - 1;
  return forEachHashed(hasher, nullptr, count, nameAt, [&](std::size_t index, Name name) {
    std::size_t slot = name.hash & mask;
    for (; slots[slot] != 0; slot = (slot + 1) & mask)
      if (sameBytes(nameAt(slots[slot] - 1), name.bytes)) return false;
    slots[slot] = index + 1;
    return true;
  });
}

}  // namespace dictum::store::names
