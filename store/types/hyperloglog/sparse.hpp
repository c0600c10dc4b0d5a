#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "store/types/hyperloglog/registers.hpp"

/// The sparse form: runs of equal registers, each under one of three codes.
///
///     00llllll             1 to 64 zeros
///     01llllll llllllll    1 to 16384 zeros
///     1vvvvvll             1 to 4 registers that hold 1 to 32
///
/// A client can store any bytes, so only a `body` that is `wellFormed` may go to the other functions.
namespace dictum::store::hll::sparse {

inline constexpr std::uint8_t maxRank = 32;

/// The body in which every register is 0.
inline constexpr std::string_view emptyBody = "\x7f\xff";

struct Run {
  std::uint8_t rank;
  /// The bytes of its code.
  std::uint8_t size;
  std::uint32_t length;
};

constexpr Run decode(const char* code) noexcept {
  const std::uint32_t first = static_cast<std::uint8_t>(code[0]);
  if (first >= 0x80) return {static_cast<std::uint8_t>((first >> 2 & 31) + 1), 1, (first & 3) + 1};
  if (first < 0x40) return {0, 1, first + 1};
  return {0, 2, ((first & 63) << 8 | static_cast<std::uint8_t>(code[1])) + 1};
}

/// Whether its codes are whole, and stand for all the registers and no more.
bool wellFormed(std::string_view body) noexcept;

void forEachRun(std::string_view body, std::invocable<Run> auto visit) {
  for (std::size_t at = 0; at < body.size();) {
    const Run run = decode(&body[at]);
    visit(run);
    at += run.size;
  }
}

/// Raises each of `registers` to its counterpart in `body`.
void mergeInto(Registers& registers, std::string_view body) noexcept;

Histogram histogramOf(std::string_view body) noexcept;

/// A change to a body: `removed` bytes at `offset` give way to `added`.
struct Patch {
  std::string_view added() const noexcept { return {bytes.data(), size}; }

  std::size_t offset = 0;
  std::size_t removed = 0;
  /// How much longer the body gets before equal neighbours are joined, which decides when Redis turns dense.
  std::ptrdiff_t growth = 0;
  std::size_t size = 0;
  std::array<char, 20> bytes{};
};

/// What raises a register, to a rank of at most `maxRank`; nothing if it is that high already. The result is
/// the very bytes that Redis would write.
std::optional<Patch> raise(std::string_view body, Observation seen) noexcept;

}  // namespace dictum::store::hll::sparse
