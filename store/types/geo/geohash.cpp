#include "store/types/geo/geohash.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string_view>

namespace dictum::store::geo {

namespace {

/// Mask `n` keeps every other group of 2^n bits.
constexpr std::uint64_t groups[] = {0x5555555555555555, 0x3333333333333333, 0x0f0f0f0f0f0f0f0f,
                                    0x00ff00ff00ff00ff, 0x0000ffff0000ffff, 0x00000000ffffffff};

/// Moves bit `n` to `2n`.
std::uint64_t spread(std::uint64_t bits) noexcept {
  for (int n = 4; n >= 0; --n) bits = (bits | bits << (1 << n)) & groups[n];
  return bits;
}

/// Moves bit `2n` to `n`.
std::uint64_t gather(std::uint64_t bits) noexcept {
  bits &= groups[0];
  for (int n = 0; n <= 4; ++n) bits = (bits | bits >> (1 << n)) & groups[n + 1];
  return bits;
}

/// Which of 2^level equal parts of the span from `-limit` to `limit` an angle is in.
std::int64_t partOf(double angle, double limit, int level) noexcept {
  return static_cast<std::int64_t>(std::floor(std::ldexp((angle + limit) / (2 * limit), level)));
}

double middleOf(std::uint64_t part, double limit) noexcept {
  const auto start = [limit](std::uint64_t index) {
    return static_cast<double>(index) / (1 << finestLevel) * (2 * limit) - limit;
  };
  return std::min((start(part) + start(part + 1)) / 2, limit);
}

}  // namespace

std::uint64_t Cell::firstScore() const noexcept {
  return (spread(column) << 1 | spread(row)) << 2 * (finestLevel - level);
}

std::uint64_t Cell::endScore() const noexcept {
  return firstScore() + (std::uint64_t{1} << 2 * (finestLevel - level));
}

Cell cellOf(Point point, int level) noexcept {
  return {level, partOf(point.longitude, maxLongitude, level), partOf(point.latitude, maxLatitude, level)};
}

std::uint64_t bitsOf(double score) noexcept {
  if (score >= 0x1p64) return 0;
  if (score >= 0) return static_cast<std::uint64_t>(score);
  return static_cast<std::int64_t>(std::max(score, -0x1p63));
}

Point pointOf(double score) noexcept {
  const std::uint64_t bits = bitsOf(score);
  return {middleOf(gather(bits >> 1), maxLongitude), middleOf(gather(bits), maxLatitude)};
}

std::array<char, 11> geohashOf(Point point) noexcept {
  constexpr std::string_view alphabet = "0123456789bcdefghjkmnpqrstuvwxyz";
  const Cell cell{finestLevel, partOf(point.longitude, maxLongitude, finestLevel),
                  partOf(point.latitude, 90, finestLevel)};
  const std::uint64_t bits = cell.firstScore();
  std::array<char, 11> text{};
  for (std::size_t at = 0; at < 10; ++at) text[at] = alphabet[bits >> (47 - 5 * at) & 31];
  text.back() = '0';
  return text;
}

}  // namespace dictum::store::geo
