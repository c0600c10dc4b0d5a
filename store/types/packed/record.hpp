#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <string_view>

/// An element is a text behind its length, which takes seven bits a byte, the low ones first.
namespace dictum::store::element {

inline constexpr unsigned moreFollows = 0x80;

constexpr std::size_t sizeFor(std::string_view text) noexcept {
  return (std::bit_width(text.size() | 1U) + 6) / 7 + text.size();
}

inline std::string_view read(const char* at) noexcept {
  std::size_t size = static_cast<unsigned char>(*at++);
  if (size < moreFollows) [[likely]]
    return {at, size};
  size -= moreFollows;
  for (unsigned shift = 7;; shift += 7) {
    const std::size_t byte = static_cast<unsigned char>(*at++);
    size |= (byte % moreFollows) << shift;
    if (byte < moreFollows) return {at, size};
  }
}

/// Returns the end of what it wrote.
inline char* write(char* at, std::string_view text) noexcept {
  std::size_t size = text.size();
  for (; size >= moreFollows; size >>= 7) *at++ = static_cast<char>(size | moreFollows);
  *at++ = static_cast<char>(size);
  return std::ranges::copy(text, at).out;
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
