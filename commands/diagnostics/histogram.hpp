#pragma once

#include <chrono>
#include <cstdint>
#include <vector>

namespace dictum::commands {

/// Counts durations in buckets of about 3% of their size. It takes memory only up to the longest.
class Histogram {
 public:
  void add(std::chrono::nanoseconds duration, std::uint64_t times);

  std::uint64_t count() const noexcept { return count_; }
  /// Exact if `limit` is a power of two.
  std::uint64_t countBelow(std::chrono::nanoseconds limit) const noexcept;
  /// The duration that `percent` of those counted do not exceed, rounded up to the end of its bucket. There
  /// must be at least one.
  std::chrono::nanoseconds percentile(double percent) const noexcept;

 private:
  std::vector<std::uint64_t> buckets_;
  std::uint64_t count_ = 0;
};

}  // namespace dictum::commands
