#include "store/types/bitmap/bits.hpp"

#include <bit>

#include "store/types/bitmap/kernels.hpp"

namespace dictum::store::bitmap {

namespace {

/// The bits of its byte that come at or after `bit`.
std::uint8_t maskFrom(std::uint64_t bit) noexcept { return static_cast<std::uint8_t>(0xff >> bit % 8); }

}  // namespace

std::uint64_t count(std::string_view bytes, Range range) noexcept {
  if (range.empty()) return 0;
  const char* first = bytes.data() + range.begin / 8;
  const char* last = bytes.data() + range.end / 8;
  const auto countBefore = [](const char* byte, std::uint64_t bit) {
    return bit % 8 == 0 ? 0 : std::popcount(static_cast<std::uint8_t>(*byte & ~maskFrom(bit)));
  };
  return kernels().count(first, last - first) + countBefore(last, range.end) -
         countBefore(first, range.begin);
}

std::optional<std::uint64_t> find(std::string_view bytes, Range range, bool wanted) noexcept {
  if (range.empty()) return std::nullopt;
  const std::uint8_t filler = wanted ? 0 : 0xff;
  const char* at = bytes.data() + range.begin / 8;
  auto matches = static_cast<std::uint8_t>((*at ^ filler) & maskFrom(range.begin));
  if (matches == 0) {
    const char* end = bytes.data() + bytesFor(range.end);
    ++at;
    at += kernels().skip(at, end - at, filler);
    if (at == end) return std::nullopt;
    matches = static_cast<std::uint8_t>(*at ^ filler);
  }
  const std::uint64_t bit = (at - bytes.data()) * 8 + std::countl_zero(matches);
  return bit < range.end ? std::optional(bit) : std::nullopt;
}

}  // namespace dictum::store::bitmap
