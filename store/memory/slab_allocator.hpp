#pragma once

#include <array>
#include <atomic>
#include <cassert>
#include <cstddef>
#include <cstdint>

#include "store/memory/size_classes.hpp"
#include "store/memory/slab.hpp"
#include "store/memory/slab_pool.hpp"

namespace dictum::store {

/// Hands out blocks from slabs of its own, for one thread at a time and without locks. A block that another
/// thread frees waits in its slab until the owner collects it, which it does a whole slab at a time.
///
/// Invariants (`verify` checks those that it can reach):
/// - A slab of a class is in its `open` list unless it is full. A slab of no class is in `justEmptied_` or
///   `longEmpty_`.
/// - A slab with remote frees is in `toCollect_` or `collecting_` once, or a thread is about to put it there.
/// - Of a class's slabs, only `newest` may be empty, or have blocks that were never handed out.
/// - `activeBytes_` is the sum of `residentBytes` over the slabs of all classes.
class SlabAllocator {
 public:
  /// Of one size class.
  struct Usage {
    std::size_t slabs = 0;
    std::uint64_t allocations = 0;
    std::uint64_t releases = 0;

    std::size_t blocks() const noexcept { return allocations - releases; }
  };

  SlabAllocator() = default;
  SlabAllocator(const SlabAllocator&) = delete;
  SlabAllocator& operator=(const SlabAllocator&) = delete;
  /// Every block must have been released.
  ~SlabAllocator();

  /// The calling thread's allocator. When the thread ends, the next one that needs an allocator inherits it.
  static SlabAllocator& ofThisThread() noexcept { return ofThread ? *ofThread : adopt(); }
  /// Null if the thread has not needed one.
  static SlabAllocator* ofThisThreadIfAny() noexcept { return ofThread; }

  /// Running out of memory ends the process.
  void* allocate(unsigned sizeClass) noexcept {
    Bin& bin = bins_[sizeClass];
    return bin.open ? takeBlock(bin) : allocateInAnotherSlab(sizeClass);
  }

  /// Frees a block of any allocator. `caller` is the one that this thread may use, or null.
  static void release(void* block, SlabAllocator* caller) noexcept {
    Slab& slab = slab_pool::slabOf(block);
    assert(Slab::offsetOf(block) % slab.blockBytes == 0);
    if (slab.owner != caller) [[unlikely]] {
      releaseRemotely(slab, block);
      return;
    }
    Slab::setLink(block, slab.firstFree);
    slab.firstFree = Slab::offsetOf(block);
    caller->countFreed(slab, 1);
  }

  /// Moves a block out of a sparse slab, if that helps to empty one. Returns where the block is then.
  void* pack(void* block) noexcept;

  /// Takes back what other threads have freed in up to `slabs` slabs. Returns whether it has more at hand.
  bool collect(std::size_t slabs) noexcept;
  /// Hands over, for `slab_pool::giveBack`, the slabs that have been empty since before the last call.
  [[nodiscard]] SlabStack takeLongEmptySlabs() noexcept;
  /// Takes the newest slab from its class if it is empty. Otherwise gives back those of its pages that only
  /// an earlier class has used.
  void trim(unsigned sizeClass) noexcept;
  /// Does all of the last three, however long that takes.
  void purge() noexcept;

  const Usage& usage(unsigned sizeClass) const noexcept { return bins_[sizeClass].usage; }
  /// The bytes of the blocks in use, of the resident pages of their slabs, and of all resident pages.
  std::size_t allocatedBytes() const noexcept;
  std::size_t activeBytes() const noexcept { return activeBytes_; }
  std::size_t residentBytes() const noexcept {
    return activeBytes_ + justEmptied_.residentBytes() + longEmpty_.residentBytes();
  }

  /// Ends the process if an invariant is broken. It visits every free block.
  void verify() const noexcept;

 private:
  /// The slabs of one size class.
  struct Bin {
    /// The next block comes from the first. A full slab that gets a free block goes to the front, so the
    /// fullest slabs fill up and the sparse ones are left to drain.
    Slab* open = nullptr;
    /// It stays when it falls empty, until `trim`, as a growing value may soon pass through the class again.
    Slab* newest = nullptr;
    Usage usage;

    void link(Slab& slab) noexcept {
      slab.next = open;
      if (open) open->previous = &slab;
      open = &slab;
    }
    void unlink(Slab& slab) noexcept {
      if (open == &slab) {
        open = slab.next;
        return;
      }
      slab.previous->next = slab.next;
      if (slab.next) slab.next->previous = slab.previous;
    }
  };

  class Lease;

  void* takeBlock(Bin& bin) noexcept {
    Slab& slab = *bin.open;
    ++bin.usage.allocations;
    if (++slab.used == slab.capacity) bin.open = slab.next;
    if (slab.firstFree != Slab::noBlock) {
      char* block = slab.start + slab.firstFree;
      slab.firstFree = Slab::linkOf(block);
      return block;
    }
    const std::size_t offset = std::size_t{slab.carved++} * slab.blockBytes;
    if (offset + slab.blockBytes > slab.residentBytes) [[unlikely]]
      return enterNewPage(slab, offset);
    return slab.start + offset;
  }

  void countFreed(Slab& slab, std::uint16_t blocks) noexcept {
    assert(blocks <= slab.used);
    Bin& bin = bins_[slab.sizeClass];
    bin.usage.releases += blocks;
    if (slab.used == slab.capacity) bin.link(slab);
    slab.used = static_cast<std::uint16_t>(slab.used - blocks);
    if (slab.used == 0 && &slab != bin.newest) [[unlikely]]
      retire(slab);
  }

  [[gnu::noinline]] static SlabAllocator& adopt() noexcept;
  [[gnu::noinline]] static void releaseRemotely(Slab& slab, void* block) noexcept;
  [[gnu::noinline]] void* allocateInAnotherSlab(unsigned sizeClass) noexcept;
  [[gnu::noinline]] void* enterNewPage(Slab& slab, std::size_t offset) noexcept;
  [[gnu::noinline]] void retire(Slab& slab) noexcept;
  void addSlab(unsigned sizeClass) noexcept;

  static inline constinit thread_local SlabAllocator* ofThread = nullptr;

  std::array<Bin, size_classes::count> bins_{};
  SlabStack justEmptied_;
  SlabStack longEmpty_;
  std::size_t activeBytes_ = 0;
  /// Slabs with remote frees: other threads push onto the first list, which is taken whole to be the second.
  std::atomic<Slab*> toCollect_ = nullptr;
  Slab* collecting_ = nullptr;
  /// Links the allocators whose threads have ended.
  SlabAllocator* nextOrphan_ = nullptr;
};

}  // namespace dictum::store
