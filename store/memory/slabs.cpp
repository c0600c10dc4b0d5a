#include "store/memory/slabs.hpp"

#include <algorithm>
#include <cassert>
#include <cstdlib>
#include <cstring>

#include "dict/check.hpp"
#include "store/memory/heap_count.hpp"
#include "store/memory/slab_allocator.hpp"

namespace dictum::store::slabs {

namespace {

#if defined(DICTUM_HAS_JEMALLOC) && !defined(DICTUM_SANITIZED)
constexpr bool usesSlabs = true;
#else
constexpr bool usesSlabs = false;
#endif

// These are out of line so that the usual paths need no stack frame.

[[gnu::noinline]] void* allocateOnHeap(std::size_t bytes) noexcept { return heap::allocate(bytes); }
[[gnu::noinline]] void releaseOnHeap(void* block, std::size_t bytes) noexcept { heap::release(block, bytes); }
[[gnu::noinline, maybe_unused]] void* allocateFirstOfThread(unsigned sizeClass) noexcept {
  return SlabAllocator::ofThisThread().allocate(sizeClass);
}

}  // namespace

void* allocate(std::size_t bytes) noexcept {
  const unsigned sizeClass = size_classes::classOf(bytes);
  if (sizeClass == size_classes::none) [[unlikely]]
    return allocateOnHeap(bytes);
  heap::unpublished += size_classes::sizeOf(sizeClass);
  if constexpr (usesSlabs) {
    SlabAllocator* allocator = SlabAllocator::ofThisThreadIfAny();
    return allocator ? allocator->allocate(sizeClass) : allocateFirstOfThread(sizeClass);
  } else {
    void* block = std::malloc(size_classes::sizeOf(sizeClass));
    check(block != nullptr, "out of memory");
    return block;
  }
}

void* reallocate(void* block, std::size_t bytes, std::size_t newBytes) noexcept {
  const unsigned sizeClass = size_classes::classOf(bytes);
  if (sizeClass == size_classes::classOf(newBytes))
    return sizeClass == size_classes::none ? heap::reallocate(block, bytes, newBytes) : block;
  void* moved = std::memcpy(allocate(newBytes), block, std::min(goodSize(bytes), goodSize(newBytes)));
  release(block, bytes);
  return moved;
}

void release(void* block, std::size_t bytes) noexcept {
  const unsigned sizeClass = size_classes::classOf(bytes);
  if (sizeClass == size_classes::none) [[unlikely]] {
    releaseOnHeap(block, bytes);
    return;
  }
  heap::unpublished -= size_classes::sizeOf(sizeClass);
  if constexpr (usesSlabs) {
    assert(slab_pool::slabOf(block).sizeClass == sizeClass);
    SlabAllocator::release(block, SlabAllocator::ofThisThreadIfAny());
  } else {
    std::free(block);
  }
}

bool enabled() noexcept { return usesSlabs; }

}  // namespace dictum::store::slabs
