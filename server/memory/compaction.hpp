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
  /// A hit is a block that was moved, or a key that has one; a miss was left where it is.
  struct Counts {
    std::size_t hits = 0;
    std::size_t misses = 0;
    std::size_t keyHits = 0;
    std::size_t keyMisses = 0;
    /// How long the passes that are over have lasted.
    store::Millis time = 0;
  };

  store::Millis timeOfPass() const noexcept { return pass_ ? store_.environment().now - passStarted_ : 0; }
  void endPass() noexcept;
  void considerPass();
  bool advance(const Slice& slice);

  store::Store& store_;
  /// Null if the allocator cannot tell which pages are sparse.
  std::unique_ptr<store::Relocator> packer_;
  store::CompactionGate gate_;
  std::optional<store::Compactor> pass_;
  store::Millis passStarted_ = 0;
  std::size_t slabBytesAtLastLook_ = 0;
  std::size_t bytesMovedBeforePass_ = 0;
  bool enabled_ = false;
  std::chrono::microseconds budgetPerTick_{};
  std::chrono::microseconds timeLeft_{};
  Counts counts_;
};

}  // namespace dictum::server
