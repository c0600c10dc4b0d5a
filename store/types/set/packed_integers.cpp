#include "store/types/set/packed_integers.hpp"

#include <cassert>

namespace dictum::store {

void PackedIntegers::write(char* at, std::int64_t value, std::size_t width) noexcept {
  assert(widthFor(value) <= width);
  const auto store = [at](auto narrowed) { std::memcpy(at, &narrowed, sizeof narrowed); };
  if (width == 2)
    store(static_cast<std::int16_t>(value));
  else if (width == 4)
    store(static_cast<std::int32_t>(value));
  else
    store(value);
}

PackedIntegers::Position PackedIntegers::find(std::int64_t value) const noexcept {
  if (size() == 0) return {0, false};
  if (width() == 2) return findAmong<std::int16_t>(value);
  return width() == 4 ? findAmong<std::int32_t>(value) : findAmong<std::int64_t>(value);
}

// A binary search without branches on the comparisons, which the processor would mispredict half the time.
template <class Integer>
PackedIntegers::Position PackedIntegers::findAmong(std::int64_t value) const noexcept {
  std::size_t first = 0;
  for (std::size_t count = size(); count > 1; count -= count / 2)
    first += at<Integer>(first + count / 2) <= value ? count / 2 : 0;
  const auto nearest = at<Integer>(first);
  return {nearest < value ? first + 1 : first, nearest == value};
}

}  // namespace dictum::store
