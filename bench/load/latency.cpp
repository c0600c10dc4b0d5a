#include "bench/load/latency.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace dictum::load {

void Histogram::record(Duration duration) noexcept {
  ++bins_[binOf(duration)];
  ++count_;
  longest_ = std::max(longest_, duration);
}

Duration Histogram::quantile(double fraction) const noexcept {
  const auto wanted = static_cast<std::uint64_t>(std::ceil(fraction * static_cast<double>(count_)));
  std::uint64_t seen = 0;
  for (std::size_t bin = 0; bin < bins_.size(); ++bin) {
    seen += bins_[bin];
    if (seen >= wanted) return std::min(longestIn(bin), longest_);
  }
  return longest_;
}

std::size_t Histogram::binOf(Duration duration) noexcept {
  const auto ticks = static_cast<std::uint64_t>(duration.count());
  const std::size_t dropped = std::bit_width(ticks >> (precision + 1));
  return (dropped << precision) + (ticks >> dropped);
}

Duration Histogram::longestIn(std::size_t bin) noexcept {
  const std::size_t dropped = std::max<std::size_t>(bin >> precision, 1) - 1;
  const std::uint64_t kept = bin - (dropped << precision);
  return Duration(((kept + 1) << dropped) - 1);
}

void Series::record(Duration time, Duration roundTrip) {
  if (window_ == Duration::zero()) return;
  if (points_.empty() || time >= points_.back().time + window_)
    points_.push_back({time - time % window_, roundTrip});
  else
    points_.back().longest = std::max(points_.back().longest, roundTrip);
}

}  // namespace dictum::load
