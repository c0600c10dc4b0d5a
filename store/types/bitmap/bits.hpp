#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

/// A string seen as bits. Bit 0 is the most significant bit of the first byte.
namespace dictum::store::bitmap {

/// The bits from `begin` up to, but not including, `end`.
struct Range {
  bool empty() const noexcept { return begin >= end; }
  std::uint64_t size() const noexcept { return empty() ? 0 : end - begin; }

  std::uint64_t begin = 0;
  std::uint64_t end = 0;
};

/// How many bytes it takes to hold that many bits.
constexpr std::size_t bytesFor(std::uint64_t bits) noexcept { return (bits + 7) / 8; }

/// Bits past the end are clear.
inline bool test(std::string_view bytes, std::uint64_t bit) noexcept {
  return bit / 8 < bytes.size() && (bytes[bit / 8] & (0x80 >> bit % 8)) != 0;
}

inline void flip(std::span<char> bytes, std::uint64_t bit) noexcept {
  bytes[bit / 8] = static_cast<char>(bytes[bit / 8] ^ (0x80 >> bit % 8));
}

/// How many bits are set in `range`, which must lie in `bytes`.
std::uint64_t count(std::string_view bytes, Range range) noexcept;

/// The first bit in `range` that is `wanted`. The range must lie in `bytes`.
std::optional<std::uint64_t> find(std::string_view bytes, Range range, bool wanted) noexcept;

}  // namespace dictum::store::bitmap
