#pragma once

#include <algorithm>
#include <string_view>

namespace dictum::commands::sorted_sets {

/// Whether a number is spelt in hexadecimal or with space around it. Redis takes that and Valkey does not, so
/// such a request must not go to a replica as it came.
inline bool isOddlySpelt(std::string_view number) noexcept {
  return std::ranges::any_of(number, [](char each) { return each <= ' ' || each == 'x' || each == 'X'; });
}

}  // namespace dictum::commands::sorted_sets
