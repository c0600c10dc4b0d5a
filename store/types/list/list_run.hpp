#pragma once

#include <cassert>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "store/types/list/list_element.hpp"

namespace dictum::store {

enum class ListEnd : std::uint8_t { Head, Tail };

/// A view of packed elements that lie side by side.
struct ListRun {
  /// Where the element at `index` starts, found from the nearer end. `index` may be `size`.
  std::size_t offsetOf(std::size_t index) const noexcept {
    assert(index <= size);
    const bool fromHead = index <= size / 2;
    const char* at = bytes.data() + (fromHead ? 0 : bytes.size());
    if (fromHead)
      for (std::size_t left = index; left > 0; --left) at += ListElement::sizeAt(at);
    else
      for (std::size_t left = size - index; left > 0; --left) at -= ListElement::sizeBefore(at);
    return at - bytes.data();
  }

  /// The elements from `index` on.
  ListRun from(std::size_t index) const noexcept { return {bytes.substr(offsetOf(index)), size - index}; }

  /// The work of comparing each element with a value, as a `Pacer` counts it.
  std::size_t searchCost() const noexcept { return searchCostOf(size, bytes.size()); }
  static constexpr std::size_t searchCostOf(std::size_t elements, std::size_t packedBytes) noexcept {
    return 1 + elements / 16 + packedBytes / 1024;
  }

  /// Visits the elements from `start` inwards, but for the first `skipped`, for as long as `visit` returns
  /// true. Returns whether it always did.
  bool scan(ListEnd start, std::size_t skipped, std::predicate<const ListElement&> auto&& visit) const {
    const char* const front = bytes.data();
    if (start == ListEnd::Head) {
      const char* const end = front + bytes.size();
      for (const char* at = front + offsetOf(skipped); at != end; at += ListElement::sizeAt(at))
        if (!visit(ListElement::unpack(at))) return false;
    } else {
      for (const char* at = front + offsetOf(size - skipped); at != front;) {
        at -= ListElement::sizeBefore(at);
        if (!visit(ListElement::unpack(at))) return false;
      }
    }
    return true;
  }

  std::string_view bytes;
  /// The number of elements.
  std::size_t size = 0;
};

}  // namespace dictum::store
