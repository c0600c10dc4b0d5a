#pragma once

#include <cstdint>
#include <optional>

#include "store/keyspace/environment.hpp"

namespace dictum::store::rdb {

/// The LRU idle time and LFU frequency that a file or RESTORE gives for a key. Only the one that the eviction
/// policy uses is kept.
struct RecordedUse {
  /// What to pass to `Entry::setAccess`.
  std::uint32_t accessIn(const Environment& environment) const noexcept {
    const bool recency = environment.usage.measure != Usage::Measure::Frequency;
    if (recency && idleSeconds) return Usage::ofIdleSeconds(*idleSeconds, environment.now);
    if (!recency && frequency) return Usage::ofFrequency(*frequency, environment.now);
    return environment.usage.ofNewKey(environment.now);
  }

  std::optional<std::int64_t> idleSeconds;
  std::optional<std::uint8_t> frequency;
};

}  // namespace dictum::store::rdb
