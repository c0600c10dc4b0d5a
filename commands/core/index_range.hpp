#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace dictum::commands {

/// A negative index counts from the end of `size` items. The result may lie outside them.
constexpr std::int64_t fromStart(std::int64_t index, std::size_t size) noexcept {
  return index < 0 ? index + static_cast<std::int64_t>(size) : index;
}

struct IndexRange {
  /// Those of `size` items that there are from `start` to `stop`, both included.
  static constexpr IndexRange within(std::size_t size, std::int64_t start, std::int64_t stop) noexcept {
    const std::int64_t from = std::max<std::int64_t>(fromStart(start, size), 0);
    const std::int64_t to = std::min(fromStart(stop, size), fromStart(-1, size));
    if (from > to) return {};
    return {static_cast<std::size_t>(from), static_cast<std::size_t>(to - from + 1)};
  }

  std::size_t first = 0;
  std::size_t count = 0;
};

}  // namespace dictum::commands
