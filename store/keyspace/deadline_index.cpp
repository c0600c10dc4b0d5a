#include "store/keyspace/deadline_index.hpp"

#include <bit>
#include <cassert>
#include <utility>

namespace dictum::store {

std::optional<DeadlineIndex::Range> DeadlineIndex::takeDue(Millis now) {
  if (earliest_ >= now) return std::nullopt;
  constexpr std::uint64_t shardSpan = std::uint64_t{1} << (64 - shardBits);
  // `position_` wraps around to 0 at the end of a round.
  while (!std::exchange(inRound_, true) || position_ != 0) {
    Shard& shard = shards_[position_ / shardSpan];
    assert(std::has_single_bit(shard.ranges.size()) && earliest_ <= shard.earliest);
    const std::uint64_t base = position_ - position_ % shardSpan;
    if (shard.earliest >= now) {
      position_ = base + shardSpan;
      continue;
    }
    const auto isDue = [now](Millis bound) { return bound < now; };
    const auto from = shard.ranges.begin() + static_cast<std::ptrdiff_t>(shard.rangeOf(position_));
    const auto due = std::find_if(from, shard.ranges.end(), isDue);
    if (due == shard.ranges.end()) {
      shard.earliest = std::ranges::min(shard.ranges);
      position_ = base + shardSpan;
      continue;
    }
    *due = never;
    const std::uint64_t span = shardSpan / shard.ranges.size();
    const std::uint64_t first = base + static_cast<std::uint64_t>(due - shard.ranges.begin()) * span;
    position_ = first + span;
    if (position_ % shardSpan == 0) shard.earliest = std::ranges::min(shard.ranges);
    return Range{first, position_ - 1};
  }
  inRound_ = false;
  earliest_ = std::ranges::min_element(shards_, {}, &Shard::earliest)->earliest;
  return std::nullopt;
}

void DeadlineIndex::fit(std::size_t keys) {
  if (keys == 0) {
    *this = DeadlineIndex();
    return;
  }
  constexpr std::size_t keysPerRange = 32;
  constexpr std::size_t rangesPerCall = 32768;
  const std::size_t wanted = std::bit_ceil(keys / (keysPerRange * shardCount) + 1);
  std::size_t written = 0;
  for (Shard& shard : shards_) {
    // Waiting until there are four times too many keeps a count near a power of two from resizing to and fro.
    if (shard.ranges.size() >= wanted && shard.ranges.size() < 4 * wanted) continue;
    shard.resize(wanted);
    written += wanted;
    if (written >= rangesPerCall) return;
  }
}

void DeadlineIndex::Shard::resize(std::size_t count) {
  std::vector<Millis> resized(count, never);
  const std::size_t finest = std::max(count, ranges.size());
  const int toNew = std::countr_zero(finest / count);
  const int toOld = std::countr_zero(finest / ranges.size());
  for (std::size_t part = 0; part < finest; ++part)
    resized[part >> toNew] = std::min(resized[part >> toNew], ranges[part >> toOld]);
  ranges = std::move(resized);
}

std::size_t DeadlineIndex::memoryUsage() const noexcept {
  std::size_t bytes = shards_.size() * sizeof(Shard);
  for (const Shard& shard : shards_) bytes += shard.ranges.size() * sizeof(Millis);
  return bytes;
}

}  // namespace dictum::store
