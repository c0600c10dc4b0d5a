#include "server/memory/slab_upkeep.hpp"

#include <cstddef>

#include "store/memory/slab_pool.hpp"

namespace dictum::server {

SlabUpkeep::SlabUpkeep(Cron& cron) {
  cron.everyTick([this] { tick(); });
  cron.everySecond([this] { nextToTrim_ = 1; });
  cron.addChore("slab-upkeep", [this](const Slice& slice) { return advance(slice); });
}

void SlabUpkeep::tick() {
  collecting_ = true;
  if (givingBack_ && !givingBack_->done()) return;
  givingBack_.reset();

  // A slab that is needed again sooner than this keeps its pages.
  constexpr std::chrono::milliseconds interval(350);
  const auto now = std::chrono::steady_clock::now();
  if (now - lastGivenBack_ < interval) return;
  lastGivenBack_ = now;
  giveBackEmptySlabs();
}

void SlabUpkeep::giveBackEmptySlabs() {
  // Up to this, it takes about as long as starting a thread does.
  constexpr std::size_t fewBytes = std::size_t{256} << 10;
  const store::SlabStack slabs = allocator_.takeLongEmptySlabs();
  if (slabs.residentBytes() > fewBytes) {
    const auto giveBack = [slabs] { store::slab_pool::giveBack(slabs); };
    givingBack_.emplace(giveBack, [] {});
    // The job itself cannot fail, so a failure means that there was no thread for it.
    if (!givingBack_->done() || !givingBack_->await()) return;
  }
  store::slab_pool::giveBack(slabs);
}

bool SlabUpkeep::advance(const Slice& slice) {
  constexpr std::size_t slabsPerStep = 256;
  while (collecting_ || nextToTrim_ < store::size_classes::count) {
    if (slice.over()) return true;
    if (collecting_)
      collecting_ = allocator_.collect(slabsPerStep);
    else
      allocator_.trim(nextToTrim_++);
  }
  return false;
}

}  // namespace dictum::server
