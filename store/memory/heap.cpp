#include "store/memory/heap.hpp"

#include <malloc.h>

#ifdef DICTUM_HAS_JEMALLOC
#include <jemalloc/jemalloc.h>
#endif

#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <utility>

#include "dict/check.hpp"
#include "dict/system_memory.hpp"
#include "store/memory/heap_count.hpp"
#include "store/text/concat.hpp"

#ifdef DICTUM_HAS_JEMALLOC
// jemalloc would give a block of 8 MiB or more back at once, so that each page of the next one faults again.
const char* malloc_conf = "oversize_threshold:0";
#endif

namespace dictum::store::heap {

namespace {

// The allocator belongs to the process, and so does its count.
constinit std::atomic<std::size_t> published = 0;

#ifdef DICTUM_HAS_JEMALLOC

std::size_t footprint(void*, std::size_t size) noexcept { return size; }
void freeSized(void* block, std::size_t size) noexcept { sdallocx(block, size, 0); }

#else

std::size_t footprint(void* block, std::size_t) noexcept { return malloc_usable_size(block); }
void freeSized(void* block, std::size_t) noexcept { std::free(block); }

#endif

void* counted(void* block, std::size_t size) noexcept {
  check(block != nullptr, "out of memory");
  unpublished += footprint(block, size);
  return block;
}

}  // namespace

void* allocate(std::size_t bytes) noexcept { return counted(std::malloc(goodSize(bytes)), goodSize(bytes)); }

void* reallocate(void* block, std::size_t bytes, std::size_t newBytes) noexcept {
  void* moved = tryReallocate(block, bytes, newBytes);
  check(moved != nullptr, "out of memory");
  return moved;
}

void* tryReallocate(void* block, std::size_t bytes, std::size_t newBytes) noexcept {
  if (block && goodSize(bytes) == goodSize(newBytes)) return block;
  const std::size_t before = block ? footprint(block, goodSize(bytes)) : 0;
  void* moved = block ? std::realloc(block, goodSize(newBytes)) : std::malloc(goodSize(newBytes));
  if (moved) unpublished += footprint(moved, goodSize(newBytes)) - before;
  return moved;
}

void release(void* block, std::size_t bytes) noexcept {
  unpublished -= footprint(block, goodSize(bytes));
  freeSized(block, goodSize(bytes));
}

void release(void* block) noexcept {
  unpublished -= malloc_usable_size(block);
  std::free(block);
}

void* BucketMemory::allocate(std::size_t bytes) noexcept {
  void* block = std::aligned_alloc(static_cast<std::size_t>(SystemMemory::alignment), bytes);
  if (block) unpublished += malloc_usable_size(block);
  return block;
}

void BucketMemory::deallocate(void* block, std::size_t) noexcept { release(block); }

void* BucketMemory::map(std::size_t bytes) noexcept {
  void* block = SystemMemory::map(bytes);
  if (block) unpublished += bytes;
  return block;
}

void BucketMemory::unmap(void* block, std::size_t bytes) noexcept {
  unpublished -= bytes;
  SystemMemory::unmap(block, bytes);
}

std::size_t used() noexcept { return published.load(std::memory_order_relaxed) + unpublished; }

void publish() noexcept { published.fetch_add(std::exchange(unpublished, 0), std::memory_order_relaxed); }

void purgeInBackground() noexcept {
#ifdef DICTUM_HAS_JEMALLOC
  // jemalloc keeps free pages for ten seconds, which after a rehash are all of the old table's overflow
  // buckets.
  ssize_t decayMillis = 1000;
  for (const char* arenas : {"arena.0.dirty_decay_ms", "arenas.dirty_decay_ms"})
    mallctl(arenas, nullptr, nullptr, &decayMillis, sizeof decayMillis);
  // The first arena is made before `malloc_conf` takes effect on this.
  std::size_t never = SIZE_MAX;
  mallctl("arena.0.oversize_threshold", nullptr, nullptr, &never, sizeof never);
  bool on = true;
  mallctl("background_thread", nullptr, nullptr, &on, sizeof on);
#endif
}

std::string allocatorName() {
#ifdef DICTUM_HAS_JEMALLOC
  return concat("jemalloc-", JEMALLOC_VERSION_MAJOR, '.', JEMALLOC_VERSION_MINOR, '.',
                JEMALLOC_VERSION_BUGFIX);
#else
  return "libc";
#endif
}

}  // namespace dictum::store::heap
