#pragma once

#include <chrono>
#include <cstddef>
#include <memory>
#include <optional>

#include "server/admin/info/info.hpp"
#include "server/config/settings.hpp"
#include "server/loop/cron/cron.hpp"
#include "store/compaction/compaction_gate.hpp"
#include "store/compaction/compactor.hpp"

namespace dictum::server {

/// Has cron pack sparse pages, within a share of the time, so that the allocator can give memory back.
class Compaction {
 public:
  Compaction(store::Store& store, Cron& cron, Info& info);

  void apply(const Settings& settings);

 private:
  void considerPass();
  bool advance(const Slice& slice);

  store::Store& store_;
  /// Null if the allocator cannot tell which pages are sparse.
  std::unique_ptr<store::Relocator> packer_;
  store::CompactionGate gate_;
  std::optional<store::Compactor> pass_;
  std::size_t bytesMovedBeforePass_ = 0;
  bool enabled_ = false;
  std::chrono::microseconds timeToATick_{};
  std::chrono::microseconds timeLeft_{};
  /// The blocks that have been moved, and those that were left where they are.
  std::size_t hits_ = 0;
  std::size_t misses_ = 0;
};

}  // namespace dictum::server
