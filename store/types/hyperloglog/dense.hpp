#pragma once

#include <cstddef>
#include <cstdint>

#include "store/types/hyperloglog/registers.hpp"

/// The dense form: six bits a register, lowest bits first, so that three bytes are a group of four registers.
/// Every `body` here is `size` bytes long.
namespace dictum::store::hll::dense {

inline constexpr std::size_t size = registerCount / 4 * 3;

inline std::uint32_t loadGroup(const char* body, std::size_t group) noexcept {
  const auto byte = [&](int at) { return std::uint32_t{static_cast<std::uint8_t>(body[group * 3 + at])}; };
  return byte(0) | byte(1) << 8 | byte(2) << 16;
}

inline void storeGroup(char* body, std::size_t group, std::uint32_t bits) noexcept {
  for (int at = 0; at < 3; ++at) body[group * 3 + at] = static_cast<char>(bits >> 8 * at);
}

/// Returns whether the register was lower.
inline bool raise(char* body, Observation seen) noexcept {
  const std::uint32_t bits = loadGroup(body, seen.index / 4);
  const std::size_t shift = seen.index % 4 * 6;
  const std::uint32_t old = bits >> shift & 63;
  if (old >= seen.rank) return false;
  storeGroup(body, seen.index / 4, bits + ((seen.rank - old) << shift));
  return true;
}

}  // namespace dictum::store::hll::dense
