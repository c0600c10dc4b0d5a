#include "store/rdb/chunk.hpp"

#include <algorithm>

#include "store/memory/heap.hpp"

namespace dictum::store::rdb {

void Chunk::grow(std::size_t added) {
  constexpr std::size_t smallest = 256;
  const std::size_t capacity = heap::goodSize(std::max({size_ + added, 2 * capacity_, smallest}));
  auto larger = std::make_unique_for_overwrite<char[]>(capacity);
  view().copy(larger.get(), size_);
  bytes_ = std::move(larger);
  capacity_ = capacity;
}

}  // namespace dictum::store::rdb
