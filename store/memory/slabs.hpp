#pragma once

#include <cstddef>

#include "store/memory/heap.hpp"
#include "store/memory/size_classes.hpp"

/// Memory for the many small blocks of data: entries, their values, and the members of large collections. Its
/// size classes are much finer than the heap's, to which it leaves the large blocks. All is counted in
/// `heap::used`.
///
/// A block is aligned to 4 bytes, or to 8 if its size is a multiple of 8. Any thread may release it.
namespace dictum::store::slabs {

/// What a request for `bytes` takes up, all of which may be used. It is never more than `heap::goodSize`.
constexpr std::size_t goodSize(std::size_t bytes) noexcept {
  const unsigned sizeClass = size_classes::classOf(bytes);
  return sizeClass == size_classes::none ? heap::goodSize(bytes) : size_classes::sizeOf(sizeClass);
}

/// Running out of memory in these ends the process. A block is named by any size with the same `goodSize`.
void* allocate(std::size_t bytes) noexcept;
void* reallocate(void* block, std::size_t bytes, std::size_t newBytes) noexcept;
void release(void* block, std::size_t bytes) noexcept;

/// False in a build without jemalloc or with AddressSanitizer. Each block is then one of `malloc`, so that
/// tools which watch `malloc` see it.
bool enabled() noexcept;

}  // namespace dictum::store::slabs
