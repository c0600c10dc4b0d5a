#pragma once

#include <atomic>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <utility>

namespace dictum::store {

class SlabAllocator;

/// Describes a slab: 64 KiB that are cut into blocks of one size. A free block begins with the offset of the
/// next free one.
///
/// Invariants, while it has a size class:
/// - `used <= carved <= capacity`. Only the first `carved` blocks have ever been handed out.
/// - The list at `firstFree` holds `carved - used` blocks. Those in `remoteFrees` still count as used.
/// - The carved blocks lie in the first `residentBytes`, and no page behind those is in physical memory.
///
/// Other threads than the owner's touch only `remoteFrees` and `nextToCollect`, and read `start` and `owner`.
struct alignas(64) Slab {
  using Offset = std::uint16_t;
  static constexpr Offset noBlock = UINT16_MAX;

  /// A list of free blocks, in one word. All zeros is an empty one.
  struct alignas(8) Chain {
    Offset first;
    Offset last;
    std::uint32_t length;
  };

  static Offset linkOf(const void* block) noexcept {
    Offset next = 0;
    std::memcpy(&next, block, sizeof next);
    return next;
  }
  static void setLink(void* block, Offset next) noexcept { std::memcpy(block, &next, sizeof next); }
  /// Slabs are aligned to their size, which is the range of an offset.
  static Offset offsetOf(const void* block) noexcept {
    return static_cast<Offset>(reinterpret_cast<std::uintptr_t>(block));
  }

  char* start = nullptr;
  SlabAllocator* owner = nullptr;
  /// Means nothing in the first slab of a list.
  Slab* previous = nullptr;
  Slab* next = nullptr;
  Offset firstFree = noBlock;
  std::uint16_t used = 0;
  std::uint16_t carved = 0;
  std::uint16_t capacity = 0;
  std::uint32_t residentBytes = 0;
  std::uint16_t blockBytes = 0;
  std::uint16_t sizeClass = 0;
  /// The blocks that other threads have freed, until the owner collects them.
  std::atomic<Chain> remoteFrees;
  Slab* nextToCollect = nullptr;
};

static_assert(sizeof(Slab) == 64 && std::atomic<Slab::Chain>::is_always_lock_free);

/// Slabs that hold no block, linked through `next`. The last one pushed is the first one popped.
class SlabStack {
 public:
  bool empty() const noexcept { return top_ == nullptr; }
  std::size_t residentBytes() const noexcept { return residentBytes_; }

  void push(Slab& slab) noexcept {
    assert(slab.used == 0);
    slab.next = std::exchange(top_, &slab);
    residentBytes_ += slab.residentBytes;
  }

  /// Null if there is none.
  Slab* pop() noexcept {
    if (empty()) return nullptr;
    residentBytes_ -= top_->residentBytes;
    return std::exchange(top_, top_->next);
  }

 private:
  Slab* top_ = nullptr;
  std::size_t residentBytes_ = 0;
};

}  // namespace dictum::store
