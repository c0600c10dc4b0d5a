#include "store/types/sorted_set/packed_pair.hpp"

#include <cmath>

namespace dictum::store::packed_pair {

Head Head::ofMember(std::string_view member) noexcept {
  if (const auto integer = parseInteger(member)) return {integerKind, *integer};
  return {textKind, static_cast<std::int64_t>(member.size())};
}

Head Head::ofScore(double score) noexcept {
  const Head exact{doubleKind,
                   static_cast<std::int64_t>(__builtin_bswap64(std::bit_cast<std::uint64_t>(score)))};
  for (unsigned decimals = 0; decimals < scales.size(); ++decimals) {
    const double scaled = score * scales[decimals];
    if (std::fabs(scaled) >= 0x1p62) break;
    const Head decimal{decimals, static_cast<std::int64_t>(scaled + std::copysign(0.5, scaled))};
    if (decimal.score() == score) return decimal.size() <= exact.size() ? decimal : exact;
  }
  return exact;
}

std::size_t Head::size() const noexcept {
  if (kind == 0 && number >= 0 && number < firstLongTag) return 1;
  const auto magnitude = static_cast<std::uint64_t>(number < 0 ? ~number : number);
  return 2 + static_cast<std::size_t>(std::bit_width(magnitude)) / 8;
}

char* Head::write(char* out) const noexcept {
  const std::size_t width = size() - 1;
  *out++ =
      width == 0 ? static_cast<char>(number) : static_cast<char>(firstLongTag | kind << 3U | (width - 1));
  for (std::size_t byte = 0; byte < width; ++byte) *out++ = static_cast<char>(number >> 8 * byte);
  return out;
}

}  // namespace dictum::store::packed_pair
