#include "store/memory/slab_allocator.hpp"

#include <cstring>
#include <mutex>
#include <utility>

#include "dict/check.hpp"

namespace dictum::store {

/// Holds a thread's allocator until the thread ends. The allocator lives on, as its blocks may.
class SlabAllocator::Lease {
 public:
  Lease() = default;
  Lease(const Lease&) = delete;
  Lease& operator=(const Lease&) = delete;
  ~Lease() {
    SlabAllocator* allocator = std::exchange(ofThread, nullptr);
    const std::scoped_lock lock(mutex);
    allocator->nextOrphan_ = std::exchange(orphans, allocator);
  }

  static SlabAllocator* orphanOrNew() {
    const std::scoped_lock lock(mutex);
    return orphans ? std::exchange(orphans, orphans->nextOrphan_) : new SlabAllocator;
  }

 private:
  static inline constinit std::mutex mutex;
  static inline constinit SlabAllocator* orphans = nullptr;
};

SlabAllocator& SlabAllocator::adopt() noexcept {
  ofThread = Lease::orphanOrNew();
  static thread_local const Lease lease;
  return *ofThread;
}

SlabAllocator::~SlabAllocator() {
  purge();
  check(activeBytes_ == 0, "a block has outlived its allocator");
}

void* SlabAllocator::allocateInAnotherSlab(unsigned sizeClass) noexcept {
  // Cron collects too, but a writer must not outrun it.
  constexpr std::size_t slabsToCollect = 8;
  if (collecting_ || toCollect_.load(std::memory_order_relaxed)) collect(slabsToCollect);
  Bin& bin = bins_[sizeClass];
  if (!bin.open) addSlab(sizeClass);
  return takeBlock(bin);
}

void SlabAllocator::addSlab(unsigned sizeClass) noexcept {
  assert(sizeClass != size_classes::none);
  Slab* slab = justEmptied_.pop();
  if (!slab) slab = longEmpty_.pop();
  if (!slab) slab = &slab_pool::take();
  slab->owner = this;
  slab->firstFree = Slab::noBlock;
  slab->carved = 0;
  slab->sizeClass = static_cast<std::uint16_t>(sizeClass);
  slab->blockBytes = static_cast<std::uint16_t>(size_classes::sizeOf(sizeClass));
  slab->capacity = static_cast<std::uint16_t>(size_classes::slabBytes / slab->blockBytes);
  activeBytes_ += slab->residentBytes;

  Bin& bin = bins_[sizeClass];
  ++bin.usage.slabs;
  bin.newest = slab;
  bin.link(*slab);
}

void* SlabAllocator::enterNewPage(Slab& slab, std::size_t offset) noexcept {
  const std::uint32_t resident = slab_pool::wholePages(offset + slab.blockBytes);
  activeBytes_ += resident - std::exchange(slab.residentBytes, resident);
  return slab.start + offset;
}

void SlabAllocator::retire(Slab& slab) noexcept {
  Bin& bin = bins_[slab.sizeClass];
  bin.unlink(slab);
  --bin.usage.slabs;
  if (bin.newest == &slab) bin.newest = nullptr;
  activeBytes_ -= slab.residentBytes;
  justEmptied_.push(slab);
}

void SlabAllocator::releaseRemotely(Slab& slab, void* block) noexcept {
  const Slab::Offset offset = Slab::offsetOf(block);
  Slab::Chain before = slab.remoteFrees.load(std::memory_order_relaxed);
  Slab::Chain after{};
  do {
    Slab::setLink(block, before.first);
    after = {offset, before.length == 0 ? offset : before.last, before.length + 1};
  } while (!slab.remoteFrees.compare_exchange_weak(before, after, std::memory_order_acq_rel,
                                                   std::memory_order_relaxed));
  // Whoever starts a chain tells the owner. Until then the block counts as used, so the slab keeps its owner.
  if (before.length != 0) return;
  std::atomic<Slab*>& list = slab.owner->toCollect_;
  Slab* first = list.load(std::memory_order_relaxed);
  do {
    slab.nextToCollect = first;
  } while (!list.compare_exchange_weak(first, &slab, std::memory_order_release, std::memory_order_relaxed));
}

bool SlabAllocator::collect(std::size_t slabs) noexcept {
  if (!collecting_) collecting_ = toCollect_.exchange(nullptr, std::memory_order_acquire);
  for (; collecting_ && slabs > 0; --slabs) {
    // Once the chain is taken, another thread may write the slab's link again.
    Slab& slab = *std::exchange(collecting_, collecting_->nextToCollect);
    const Slab::Chain chain = slab.remoteFrees.exchange({}, std::memory_order_acq_rel);
    assert(chain.length > 0);
    Slab::setLink(slab.start + chain.last, std::exchange(slab.firstFree, chain.first));
    countFreed(slab, static_cast<std::uint16_t>(chain.length));
  }
  return collecting_ != nullptr;
}

void* SlabAllocator::pack(void* block) noexcept {
  Slab& slab = slab_pool::slabOf(block);
  if (slab.owner != this || slab.used == slab.capacity) return block;
  Bin& bin = bins_[slab.sizeClass];
  const std::size_t places = bin.usage.slabs * slab.capacity;
  const std::size_t vacancies = places - bin.usage.blocks();
  if (bin.open == &slab || vacancies < slab.capacity || 32 * vacancies < places) return block;

  // A little fuller than the average will do, or nothing might move where all slabs are alike.
  const auto isSparse = [&](const Slab& each) {
    return 4 * (std::size_t{each.capacity} - each.used) * bin.usage.slabs >= 3 * vacancies;
  };
  if (!isSparse(slab)) {
    // Filling this one first lets the sparse one be emptied.
    if (isSparse(*bin.open)) {
      bin.unlink(slab);
      bin.link(slab);
    }
    return block;
  }
  void* moved = std::memcpy(takeBlock(bin), block, slab.blockBytes);
  release(block, this);
  return moved;
}

SlabStack SlabAllocator::takeLongEmptySlabs() noexcept {
  return std::exchange(longEmpty_, std::exchange(justEmptied_, {}));
}

void SlabAllocator::trim(unsigned sizeClass) noexcept {
  Slab* slab = bins_[sizeClass].newest;
  if (!slab) return;
  if (slab->used == 0) {
    retire(*slab);
    return;
  }
  activeBytes_ -= slab->residentBytes;
  slab_pool::keepOnly(*slab, std::size_t{slab->carved} * slab->blockBytes);
  activeBytes_ += slab->residentBytes;
}

void SlabAllocator::purge() noexcept {
  // The first call may only finish a list that was taken earlier.
  collect(SIZE_MAX);
  collect(SIZE_MAX);
  for (unsigned sizeClass = 1; sizeClass < size_classes::count; ++sizeClass) trim(sizeClass);
  slab_pool::giveBack(std::exchange(longEmpty_, {}));
  slab_pool::giveBack(std::exchange(justEmptied_, {}));
}

std::size_t SlabAllocator::allocatedBytes() const noexcept {
  std::size_t bytes = 0;
  for (unsigned sizeClass = 1; sizeClass < size_classes::count; ++sizeClass)
    bytes += usage(sizeClass).blocks() * size_classes::sizeOf(sizeClass);
  return bytes;
}

namespace {

void verifyOpenSlab(const Slab& slab) noexcept {
  check(slab.used < slab.capacity, "an open slab is full");
  check(slab.used <= slab.carved && slab.carved <= slab.capacity, "a slab's counts are out of order");
  const std::size_t carvedBytes = std::size_t{slab.carved} * slab.blockBytes;
  check(carvedBytes <= slab.residentBytes, "a block lies in a page that is not counted");
  Slab::Offset offset = slab.firstFree;
  for (int left = slab.carved - slab.used; left > 0; --left) {
    check(offset < carvedBytes && offset % slab.blockBytes == 0, "a slab's free list leads to no block");
    offset = Slab::linkOf(slab.start + offset);
  }
  check(offset == Slab::noBlock, "a slab's free list is too long");
}

}  // namespace

void SlabAllocator::verify() const noexcept {
  for (const Bin& bin : bins_) {
    std::size_t vacancies = 0;
    const Slab* previous = nullptr;
    for (const Slab* slab = bin.open; slab; previous = std::exchange(slab, slab->next)) {
      check(slab->owner == this && &bins_[slab->sizeClass] == &bin &&
                (previous == nullptr || slab->previous == previous),
            "a slab is in the wrong list");
      check(slab == bin.newest || (slab->used > 0 && slab->carved == slab->capacity),
            "an older slab is empty, or was never full");
      verifyOpenSlab(*slab);
      vacancies += slab->capacity - slab->used;
    }
    check(bin.open == nullptr || bin.usage.blocks() + vacancies == bin.usage.slabs * bin.open->capacity,
          "a size class has miscounted its blocks");
  }
  check(allocatedBytes() <= activeBytes_, "the blocks take more than their pages");
}

}  // namespace dictum::store
