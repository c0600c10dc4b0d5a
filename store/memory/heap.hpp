#pragma once

#include <bit>
#include <cstddef>
#include <string>

/// The one way to the allocator, which counts what is in use. The server routes `operator new` here too.
namespace dictum::store::heap {

/// What a request for `bytes` takes up, all of which may be used. These are jemalloc's size classes: 8,
/// multiples of 16 up to 128, then four for each doubling.
constexpr std::size_t goodSize(std::size_t bytes) noexcept {
  if (bytes <= 8) return 8;
  const std::size_t step = bytes <= 128 ? 16 : std::bit_floor(bytes - 1) / 4;
  return (bytes + step - 1) & ~(step - 1);
}

/// Running out of memory in these ends the process. A block is named by any size with the same `goodSize`.
void* allocate(std::size_t bytes) noexcept;
void* reallocate(void* block, std::size_t bytes, std::size_t newBytes) noexcept;
void release(void* block, std::size_t bytes) noexcept;
/// As `reallocate`, of which a null block is a new one, but returns null when there is no memory.
void* tryReallocate(void* block, std::size_t bytes, std::size_t newBytes) noexcept;
/// For a block whose size the caller has not kept. Slower.
void release(void* block) noexcept;

/// Memory for the dict's buckets.
struct BucketMemory {
  static void* allocate(std::size_t bytes) noexcept;
  static void deallocate(void* block, std::size_t bytes) noexcept;
  static void* map(std::size_t bytes) noexcept;
  static void unmap(void* block, std::size_t bytes) noexcept;
};

/// The bytes in use, as this thread and the last `publish` of every other have counted them.
std::size_t used() noexcept;
/// Adds what this thread has allocated and released to the count that others see.
void publish() noexcept;

/// Lets a thread of the allocator give free pages back to the system within a second or so. No request waits
/// for that.
void purgeInBackground() noexcept;

/// Such as `jemalloc-5.3.0` or `libc`.
std::string allocatorName();

}  // namespace dictum::store::heap
