#include "commands/diagnostics/histogram.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <span>

namespace dictum::commands {

namespace {

constexpr std::size_t bucketsPerDoubling = 32;

/// A bucket is named by a duration's leading bits, and by how many bits follow them.
std::size_t bucketOf(std::chrono::nanoseconds duration) {
  const auto value = static_cast<std::uint64_t>(duration.count());
  const std::size_t dropped = std::bit_width(value / (2 * bucketsPerDoubling));
  return dropped * bucketsPerDoubling + (value >> dropped);
}

std::chrono::nanoseconds longestIn(std::size_t bucket) {
  const std::size_t dropped = std::max<std::size_t>(bucket / bucketsPerDoubling, 1) - 1;
  const std::uint64_t leading = bucket - dropped * bucketsPerDoubling;
  return std::chrono::nanoseconds(((leading + 1) << dropped) - 1);
}

}  // namespace

void Histogram::add(std::chrono::nanoseconds duration, std::uint64_t times) {
  const std::size_t bucket = bucketOf(duration);
  if (bucket >= buckets_.size()) buckets_.resize(bucket + 1);
  buckets_[bucket] += times;
  count_ += times;
}

std::uint64_t Histogram::countBelow(std::chrono::nanoseconds limit) const noexcept {
  const auto below = std::span(buckets_).first(std::min(bucketOf(limit), buckets_.size()));
  return std::accumulate(below.begin(), below.end(), std::uint64_t{0});
}

std::chrono::nanoseconds Histogram::percentile(double percent) const noexcept {
  const auto nearest = static_cast<std::uint64_t>(std::round(percent / 100 * static_cast<double>(count_)));
  const std::uint64_t rank = std::clamp<std::uint64_t>(nearest, 1, count_);
  std::size_t bucket = 0;
  for (std::uint64_t seen = buckets_[0]; seen < rank;) seen += buckets_[++bucket];
  return longestIn(bucket);
}

}  // namespace dictum::commands
