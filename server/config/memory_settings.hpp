#pragma once

#include <cstdint>

#include "store/eviction/policy.hpp"

namespace dictum::server {

/// The options of `maxmemory`, eviction and compaction.
struct MemorySettings {
  std::int64_t maxMemory = 0;
  store::EvictionPolicy evictionPolicy = store::EvictionPolicy::None;
  std::int64_t evictionSamples = 5;
  std::int64_t evictionTenacity = 10;
  std::int64_t lfuLogFactor = 10;
  std::int64_t lfuDecayMinutes = 1;

  bool compacts = true;
  std::int64_t compactionIgnoredBytes = std::int64_t{4} << 20;
  std::int64_t compactionThresholdPercent = 10;
  std::int64_t compactionTimePercent = 25;
};

}  // namespace dictum::server
