#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

/// A number in seven bits a byte, lowest first. A byte's top bit says that another follows.
namespace dictum::store::varint {

inline constexpr unsigned moreFollows = 0x80;

constexpr std::size_t sizeFor(std::uint64_t value) noexcept { return (std::bit_width(value | 1U) + 6) / 7; }

/// Moves `at` past the number.
inline std::uint64_t read(const char*& at) noexcept {
  std::uint64_t value = static_cast<unsigned char>(*at++);
  if (value < moreFollows) [[likely]]
    return value;
  value -= moreFollows;
  for (unsigned shift = 7;; shift += 7) {
    const std::uint64_t byte = static_cast<unsigned char>(*at++);
    value |= (byte % moreFollows) << shift;
    if (byte < moreFollows) return value;
  }
}

/// Returns the end of what it wrote.
inline char* write(char* at, std::uint64_t value) noexcept {
  for (; value >= moreFollows; value >>= 7) *at++ = static_cast<char>(value | moreFollows);
  *at++ = static_cast<char>(value);
  return at;
}

}  // namespace dictum::store::varint
