#pragma once

#include <cstddef>
#include <cstdint>

#include "store/eviction/policy.hpp"

namespace dictum::server {

/// The options of `maxmemory`, eviction and compaction.
struct MemorySettings {
  /// In bytes; 0 for none.
  std::size_t clientMemoryLimit() const noexcept {
    return maxClientMemory >= 0 ? maxClientMemory : maxMemory / 100 * -maxClientMemory;
  }

  std::int64_t maxMemory = 0;
  /// If negative, a percentage of `maxMemory`.
  std::int64_t maxClientMemory = 0;
  store::EvictionPolicy evictionPolicy = store::EvictionPolicy::None;
  std::int64_t evictionSamples = 5;
  std::int64_t evictionTenacity = 10;
  std::int64_t lfuLogFactor = 10;
  std::int64_t lfuDecayMinutes = 1;

  bool disablesHugePages = false;
  bool compacts = true;
  std::int64_t compactionIgnoredBytes = std::int64_t{4} << 20;
  std::int64_t compactionThresholdPercent = 10;
  std::int64_t compactionTimePercent = 25;
};

}  // namespace dictum::server
