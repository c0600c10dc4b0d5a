#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <string_view>

#include "store/types/packed/varint.hpp"

/// An element is a text behind its length, which is a varint.
namespace dictum::store::element {

constexpr std::size_t sizeFor(std::string_view text) noexcept {
  return varint::sizeFor(text.size()) + text.size();
}

inline std::string_view read(const char* at) noexcept {
  const std::size_t size = varint::read(at);
  return {at, size};
}

/// Returns the end of what it wrote.
inline char* write(char* at, std::string_view text) noexcept {
  return std::ranges::copy(text, varint::write(at, text.size())).out;
}

}  // namespace dictum::store::element

namespace dictum::store {

/// A view of `Width` elements in a row, the first of which names it: a set's member, or a hash's field with
/// its value. The bytes are the same in a packed collection and in a table.
template <std::size_t Width>
class Record {
 public:
  using Texts = std::array<std::string_view, Width>;

  static constexpr std::size_t sizeFor(const Texts& texts) noexcept {
    std::size_t size = 0;
    for (const std::string_view text : texts) size += element::sizeFor(text);
    return size;
  }

  static void write(char* at, const Texts& texts) noexcept {
    for (const std::string_view text : texts) at = element::write(at, text);
  }

  /// No record, which is false.
  Record() = default;
  explicit Record(const char* start) noexcept : start_(start) {}

  explicit operator bool() const noexcept { return start_ != nullptr; }

  std::string_view name() const noexcept { return element::read(start_); }
  Texts texts() const noexcept {
    Texts texts;
    const char* at = start_;
#pragma GCC unroll 2
    for (std::string_view& text : texts) {
      text = element::read(at);
      at = text.data() + text.size();
    }
    return texts;
  }

  const char* start() const noexcept { return start_; }
  const char* end() const noexcept {
    const std::string_view last = texts().back();
    return last.data() + last.size();
  }
  std::size_t size() const noexcept { return end() - start_; }

 private:
  const char* start_ = nullptr;
};

}  // namespace dictum::store
