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
///
/// A `Memory` whose `map` and `unmap` also take whole blocks of any size may declare `mapsAnySize`. A large
/// dict then gets all its memory that way, until it is cleared or grows again from a small size.
template <class Memory>
concept DictMemory = requires(Memory memory, void* address, std::size_t bytes) {
  { memory.allocate(bytes) } -> std::same_as<void*>;
  memory.deallocate(address, bytes);
  { memory.map(bytes) } -> std::same_as<void*>;
  memory.unmap(address, bytes);
};

/// Memory from `operator new` and `mmap`.
struct SystemMemory {
  /// glibc puts off merging small freed blocks until a large one is asked for or freed. An erase that did
  /// that, to shrink the table, would wait for the merging of every entry released before it.
  static constexpr bool mapsAnySize = true;

  static void* allocate(std::size_t bytes) noexcept { return ::operator new(bytes, alignment, std::nothrow); }
  static void deallocate(void* address, std::size_t) noexcept { ::operator delete(address, alignment); }

  static void* map(std::size_t bytes) noexcept {
    void* address = ::mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return address == MAP_FAILED ? nullptr : address;
  }
  static void unmap(void* address, std::size_t bytes) noexcept { ::munmap(address, bytes); }

  static constexpr std::align_val_t alignment{64};
};

namespace detail {

template <class Memory>
inline constexpr bool canMapAnySize = requires { requires Memory::mapsAnySize; };

/// Whole blocks from a `DictMemory`, which are either all mapped or all allocated.
template <class Memory>
struct Blocks {
  void* allocate(std::size_t bytes) const noexcept {
    return canMapAnySize<Memory> && mapped ? memory.map(bytes) : memory.allocate(bytes);
  }
  void deallocate(void* address, std::size_t bytes) const noexcept {
    if (canMapAnySize<Memory> && mapped)
      memory.unmap(address, bytes);
    else
      memory.deallocate(address, bytes);
  }

  Memory& memory;
  bool mapped;
};

}  // namespace detail

}  // namespace dictum
