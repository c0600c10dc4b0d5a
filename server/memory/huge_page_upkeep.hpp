#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <optional>

#include "server/loop/cron/cron.hpp"
#include "server/persistence/disk/background_job.hpp"
#include "server/system/huge_pages.hpp"

namespace dictum::server {

/// Has a helper thread move the data onto huge pages, while the server's size is steady. Memory that is
/// growing or shrinking is left alone: the thread would hold up its page faults, and much of it would not
/// last.
///
/// Invariant: while `round_` is not done, only its thread touches `pages_` and `roundIsComplete_`.
class HugePageUpkeep {
 public:
  explicit HugePageUpkeep(Cron& cron);
  HugePageUpkeep(const HugePageUpkeep&) = delete;
  HugePageUpkeep& operator=(const HugePageUpkeep&) = delete;
  ~HugePageUpkeep() { stopping_ = true; }

  /// What is on huge pages already stays there.
  void disable(bool disabled) noexcept;

 private:
  using Clock = std::chrono::steady_clock;

  void startRoundIfDue();
  /// Returns whether it came to the end, or as far as the kernel's huge pages reach.
  bool collapseWhileSteady(std::size_t resident);

  const bool available_ = HugePages::available();
  bool disabled_ = false;
  HugePages pages_;
  /// The resident set a second ago, and when the latest round began.
  std::size_t residentLately_ = 0;
  std::size_t residentAtRound_ = 0;
  Clock::time_point roundStart_;
  bool roundIsComplete_ = false;
  std::atomic<bool> stopping_ = false;
  std::optional<BackgroundJob> round_;
};

}  // namespace dictum::server
