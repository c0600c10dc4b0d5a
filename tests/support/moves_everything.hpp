#pragma once

#include <cstddef>
#include <cstring>

#include "store/memory/heap.hpp"
#include "store/memory/relocator.hpp"
#include "store/memory/slabs.hpp"

namespace dictum::test {

/// Moves every block and spoils the old one, so that a stale pointer shows.
class MovesEverything final : public store::Relocator {
  void* relocate(void* block, std::size_t bytes) noexcept override {
    void* moved = std::memcpy(store::heap::allocate(bytes), block, bytes);
    store::heap::release(std::memset(block, 0xff, bytes), bytes);
    return moved;
  }

  void* relocateSlabBlock(void* block, std::size_t bytes) noexcept override {
    void* moved = std::memcpy(store::slabs::allocate(bytes), block, bytes);
    store::slabs::release(std::memset(block, 0xff, bytes), bytes);
    return moved;
  }
};

}  // namespace dictum::test
