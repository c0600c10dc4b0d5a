#pragma once

#include <cstdint>

namespace dictum {

/// How far a scan has come: the next hash to visit, with its bits reversed. That keeps it small,
/// and makes it count in reverse binary. 0 starts and ends a pass.
using Cursor = std::uint64_t;

/// Turns a hash into the cursor that stands at it, and back.
constexpr std::uint64_t reverseBits(std::uint64_t word) noexcept {
  word = (word & 0x5555555555555555) << 1 | (word >> 1 & 0x5555555555555555);
  word = (word & 0x3333333333333333) << 2 | (word >> 2 & 0x3333333333333333);
  word = (word & 0x0f0f0f0f0f0f0f0f) << 4 | (word >> 4 & 0x0f0f0f0f0f0f0f0f);
  return __builtin_bswap64(word);
}

}  // namespace dictum
