#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "commands/core/index_range.hpp"

namespace dictum::commands::strings {

/// The bytes or bits of a string from `start` to `end`, both included. Unlike in a list, an end that lies
/// before the first stands for the first.
constexpr IndexRange rangeOf(std::size_t size, std::int64_t start, std::int64_t end) noexcept {
  return IndexRange::within(size, start, std::max(end, -static_cast<std::int64_t>(size)));
}

/// GETRANGE and BITCOUNT take such a range for empty, even where both indexes lie before the first.
constexpr bool runsBackwardsFromEnd(std::int64_t start, std::int64_t end) noexcept {
  return end < start && start < 0;
}

}  // namespace dictum::commands::strings
