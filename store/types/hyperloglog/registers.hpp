#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "dict/hash.hpp"

/// The parts of a HyperLogLog. Redis's format fixes all of their constants.
namespace dictum::store::hll {

inline constexpr int indexBits = 14;
inline constexpr int rankBits = 64 - indexBits;
inline constexpr std::size_t registerCount = std::size_t{1} << indexBits;

/// Each register holds the highest rank among the elements that fell to it, or 0.
using Registers = std::array<std::uint8_t, registerCount>;

/// How many registers hold each value.
using Histogram = std::array<std::uint32_t, 64>;

/// The effect of adding one element: this register becomes at least `rank`.
struct Observation {
  std::size_t index;
  std::uint8_t rank;
};

/// The low bits of the hash pick the register. The rank is the place of the lowest set bit among the others.
inline Observation observe(std::string_view element) noexcept {
  const std::uint64_t hash = MurmurHash{0xadc83b19}(element);
  const int zeros = std::countr_zero(hash >> indexBits | std::uint64_t{1} << rankBits);
  return {hash % registerCount, static_cast<std::uint8_t>(zeros + 1)};
}

/// The number of distinct elements, by Otmar Ertl's improved estimator (arXiv:1702.01284).
std::int64_t estimate(const Histogram& histogram) noexcept;

}  // namespace dictum::store::hll
