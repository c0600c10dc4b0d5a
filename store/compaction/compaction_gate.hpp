#pragma once

#include <algorithm>
#include <cstddef>

#include "store/memory/pages.hpp"

namespace dictum::store {

/// Decides when a pass of compaction is worth its time. Some waste is beyond its reach, so after a pass that
/// moved little, only waste that has come since counts.
class CompactionGate {
 public:
  /// Waste is ignored up to `bytes`, and up to `percent` of the memory in use.
  void setThresholds(std::size_t bytes, std::size_t percent) noexcept {
    ignoredBytes_ = bytes;
    ignoredPercent_ = percent;
  }

  /// If it does, a pass is taken to start.
  bool opensFor(const pages::Statistics& now) noexcept {
    waste_ = now.waste();
    beyondReach_ = std::min(beyondReach_, waste_);
    return waste_ - beyondReach_ > std::max(ignoredBytes_, now.allocated / 100 * ignoredPercent_);
  }

  void passEnded(std::size_t bytesMoved) noexcept { beyondReach_ = bytesMoved < waste_ / 16 ? waste_ : 0; }

 private:
  std::size_t ignoredBytes_ = 0;
  std::size_t ignoredPercent_ = 0;
  /// At the start of the pass.
  std::size_t waste_ = 0;
  std::size_t beyondReach_ = 0;
};

}  // namespace dictum::store
