#pragma once

#include <algorithm>
#include <cstddef>

#include "store/memory/pages.hpp"

namespace dictum::store {

/// Decides when a pass of compaction (Redis's active defrag) is worth its time. Some waste cannot be
/// recovered, so after a pass that moved little, only waste that has arisen since counts.
class CompactionGate {
 public:
  /// Waste is ignored up to `bytes`, and up to `percent` of the memory in use.
  void setThresholds(std::size_t bytes, std::size_t percent) noexcept {
    ignoredBytes_ = bytes;
    ignoredPercent_ = percent;
  }

  /// Whether a pass should start. If so, the caller starts one and calls `passEnded` after it.
  bool opensFor(const pages::Statistics& now) noexcept {
    waste_ = now.waste();
    unrecoverable_ = std::min(unrecoverable_, waste_);
    return waste_ - unrecoverable_ > std::max(ignoredBytes_, now.allocated / 100 * ignoredPercent_);
  }

  void passEnded(std::size_t bytesMoved) noexcept { unrecoverable_ = bytesMoved < waste_ / 16 ? waste_ : 0; }

 private:
  std::size_t ignoredBytes_ = 0;
  std::size_t ignoredPercent_ = 0;
  /// At the start of the pass.
  std::size_t waste_ = 0;
  std::size_t unrecoverable_ = 0;
};

}  // namespace dictum::store
