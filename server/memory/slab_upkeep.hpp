#pragma once

#include <chrono>
#include <optional>

#include "server/loop/cron/cron.hpp"
#include "server/persistence/disk/background_job.hpp"
#include "store/memory/slab_allocator.hpp"

namespace dictum::server {

/// Has cron take back the blocks that helper threads have freed, and give the pages of empty slabs back to
/// the system soon after. It must be made on the thread that runs cron.
class SlabUpkeep {
 public:
  explicit SlabUpkeep(Cron& cron);

 private:
  void tick();
  void giveBackEmptySlabs();
  bool advance(const Slice& slice);

  store::SlabAllocator& allocator_ = store::SlabAllocator::ofThisThread();
  std::chrono::steady_clock::time_point lastGivenBack_;
  std::optional<BackgroundJob> givingBack_;
  bool collecting_ = false;
  unsigned nextToTrim_ = store::size_classes::count;
};

}  // namespace dictum::server
