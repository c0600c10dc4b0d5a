#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace dictum::load {

using Clock = std::chrono::steady_clock;
using Duration = std::chrono::nanoseconds;

/// Counts durations in constant space, in bins less than 1% wide.
class Histogram {
 public:
  void record(Duration duration) noexcept;

  /// The duration that `fraction` of those recorded do not exceed. For 1, it is exactly the longest.
  Duration quantile(double fraction) const noexcept;

 private:
  /// A bin holds the durations that agree in this many bits after the leading one.
  static constexpr std::size_t precision = 7;

  static std::size_t binOf(Duration duration) noexcept;
  static Duration longestIn(std::size_t bin) noexcept;

  std::array<std::uint64_t, (64 - precision) << precision> bins_{};
  std::uint64_t count_ = 0;
  Duration longest_{};
};

/// The longest round trip in each window of a run.
class Series {
 public:
  struct Point {
    /// When the window starts, since the start of the run.
    Duration time;
    Duration longest;
  };

  /// With a window of zero, it records nothing.
  explicit Series(Duration window) : window_(window) {}

  /// `time` must not decrease from call to call.
  void record(Duration time, Duration roundTrip);

  const std::vector<Point>& points() const noexcept { return points_; }

 private:
  Duration window_;
  std::vector<Point> points_;
};

}  // namespace dictum::load
