#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <utility>

namespace dictum::store {

/// A view of sorted integers: a byte that gives their width, which is 2, 4 or 8, and then the integers.
class PackedIntegers {
 public:
  static constexpr std::size_t headerSize = 1;

  /// Where an integer is, or would go.
  struct Position {
    std::size_t index;
    bool found;
  };

  static constexpr std::size_t widthFor(std::int64_t value) noexcept {
    if (std::in_range<std::int16_t>(value)) return 2;
    return std::in_range<std::int32_t>(value) ? 4 : 8;
  }

  static constexpr std::size_t offsetOf(std::size_t index, std::size_t width) noexcept {
    return headerSize + index * width;
  }

  static void writeHeader(char* bytes, std::size_t width) noexcept { *bytes = static_cast<char>(width); }
  static void write(char* at, std::int64_t value, std::size_t width) noexcept;

  explicit PackedIntegers(std::string_view bytes) noexcept : bytes_(bytes) {}

  std::size_t width() const noexcept { return static_cast<unsigned char>(bytes_.front()); }
  std::size_t size() const noexcept { return (bytes_.size() - headerSize) >> std::countr_zero(width()); }

  std::int64_t operator[](std::size_t index) const noexcept {
    if (width() == 2) return at<std::int16_t>(index);
    return width() == 4 ? at<std::int32_t>(index) : at<std::int64_t>(index);
  }

  Position find(std::int64_t value) const noexcept;

 private:
  template <class Integer>
  Integer at(std::size_t index) const noexcept {
    Integer value = 0;
    std::memcpy(&value, bytes_.data() + offsetOf(index, sizeof value), sizeof value);
    return value;
  }

  template <class Integer>
  Position findAmong(std::int64_t value) const noexcept;

  std::string_view bytes_;
};

}  // namespace dictum::store
