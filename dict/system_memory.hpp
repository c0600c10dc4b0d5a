#pragma once

#include <sys/mman.h>

#include <concepts>
#include <cstddef>
#include <new>

namespace dictum {

/// Where a dict gets the memory for its buckets. `allocate` and `map` return null when there is none.
///
/// - `allocate` gives 64-byte aligned memory with any content; `deallocate` takes it back whole.
/// - `map` gives page-aligned zeros without touching them; `unmap` takes back any multiple of 64 KiB of it.
template <class Memory>
concept DictMemory = requires(Memory memory, void* address, std::size_t bytes) {
  { memory.allocate(bytes) } -> std::same_as<void*>;
  memory.deallocate(address, bytes);
  { memory.map(bytes) } -> std::same_as<void*>;
  memory.unmap(address, bytes);
};

/// Memory from `operator new` and `mmap`.
struct SystemMemory {
  static void* allocate(std::size_t bytes) noexcept { return ::operator new(bytes, alignment, std::nothrow); }
  static void deallocate(void* address, std::size_t) noexcept { ::operator delete(address, alignment); }

  static void* map(std::size_t bytes) noexcept {
    void* address = ::mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return address == MAP_FAILED ? nullptr : address;
  }
  static void unmap(void* address, std::size_t bytes) noexcept { ::munmap(address, bytes); }

  static constexpr std::align_val_t alignment{64};
};

}  // namespace dictum
