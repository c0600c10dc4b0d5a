#pragma once

#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "dict/check.hpp"
#include "store/text/number.hpp"

namespace dictum::store {

/// One element of a list: a view of text, or the integer that the text spells.
///
/// Packed, it starts and ends with a tag that tells its size, so a run of them reads in both directions:
///
///     tags       holds                  layout
///     0-127      text below 128 bytes   length, text, length
///     128-143    text below 4 KiB       tag with the length's high bits, its low byte, text, low byte, tag
///     144        longer text            tag, 4 bytes of length, text, 4 bytes of length, tag
///     145-152    any integer            tag with the width, 1 to 8 bytes, tag
///     160-255    -4096 to 5119          two tags, which are its digits in base 96
class ListElement {
 public:
  explicit ListElement(std::string_view text) noexcept : text_(text) {
    constexpr std::size_t longestInteger = 20;
    if (text.size() > longestInteger || text.empty() || text.front() > '9') return;
    if (const auto integer = parseInteger(text)) *this = ListElement(*integer);
  }
  explicit ListElement(std::int64_t integer) noexcept : isInteger_(true), integer_(integer) {}

  /// Reads the packed element that starts at `front`.
  static ListElement unpack(const char* front) noexcept {
    const unsigned tag = byteAt(front);
    if (tag < MediumText) [[likely]]
      return {front + 1, tag};
    if (tag >= Digit) return ListElement(minTwoDigits + (tag - Digit) * base + (byteAt(front + 1) - Digit));
    if (tag > LongText) return ListElement(loadInteger(front + 1, tag - LongText));
    if (tag == LongText) return {front + 5, loadLength(front + 1)};
    return {front + 2, mediumLength(tag, front + 1)};
  }

  /// The size of the packed element that starts at `front`, and of the one that ends before `end`.
  static std::size_t sizeAt(const char* front) noexcept { return sizeFromTag<1>(front); }
  static std::size_t sizeBefore(const char* end) noexcept { return sizeFromTag<-1>(end - 1); }

  std::size_t packedSize() const noexcept {
    if (isInteger_) return hasTwoDigits() ? 2 : 2 + integerWidth();
    if (text_.size() < shortTextEnd) return 2 + text_.size();
    return (text_.size() < mediumTextEnd ? 4 : 10) + text_.size();
  }

  /// Writes `packedSize` bytes.
  void pack(char* out) const noexcept { isInteger_ ? packInteger(out) : packText(out); }

  /// The text lasts only as long as the call.
  void withText(std::invocable<std::string_view> auto&& use) const {
    if (isInteger_)
      use(IntegerText(integer_).view());
    else
      use(text_);
  }

  /// Calls `use` with the integer, if the element is one, and else with the text.
  void withTextOrInteger(auto&& use) const { isInteger_ ? use(integer_) : use(text_); }

  bool operator==(const ListElement&) const noexcept = default;

 private:
  /// Where each range of tags starts. An integer's tag is `LongText` plus its width.
  enum Tag : std::uint8_t { MediumText = 128, LongText = 144, Digit = 160 };

  static constexpr std::size_t shortTextEnd = MediumText;
  static constexpr std::size_t mediumTextEnd = (LongText - MediumText) << 8;
  static constexpr std::int64_t base = 256 - Digit;
  static constexpr std::int64_t minTwoDigits = -4096;

  ListElement(const char* text, std::size_t length) noexcept : text_(text, length) {}

  static unsigned byteAt(const char* at) noexcept { return static_cast<unsigned char>(*at); }
  static std::size_t mediumLength(unsigned tag, const char* low) noexcept {
    return (tag - MediumText) << 8 | byteAt(low);
  }
  static std::size_t loadLength(const char* at) noexcept {
    std::uint32_t length = 0;
    std::memcpy(&length, at, sizeof length);
    return length;
  }
  /// The most significant byte comes first, and carries the sign.
  static std::int64_t loadInteger(const char* at, std::size_t width) noexcept {
    std::int64_t value = static_cast<std::int64_t>(byteAt(at) ^ 0x80U) - 0x80;
    for (std::size_t index = 1; index < width; ++index) value = value << 8 | byteAt(at + index);
    return value;
  }

  /// `Inward` is the step from the tag into its element.
  template <int Inward>
  static std::size_t sizeFromTag(const char* at) noexcept {
    const unsigned tag = byteAt(at);
    if (tag < MediumText) [[likely]]
      return 2 + tag;
    if (tag >= Digit) return 2;
    if (tag > LongText) return 2 + tag - LongText;
    if (tag == LongText) return 10 + loadLength(Inward > 0 ? at + 1 : at - 4);
    return 4 + mediumLength(tag, at + Inward);
  }

  bool hasTwoDigits() const noexcept {
    return integer_ >= minTwoDigits && integer_ < minTwoDigits + base * base;
  }
  std::size_t integerWidth() const noexcept {
    return std::bit_width(static_cast<std::uint64_t>(integer_ < 0 ? ~integer_ : integer_)) / 8 + 1;
  }

  void packInteger(char* out) const noexcept {
    if (hasTwoDigits()) {
      out[0] = static_cast<char>(Digit + (integer_ - minTwoDigits) / base);
      out[1] = static_cast<char>(Digit + (integer_ - minTwoDigits) % base);
      return;
    }
    const std::size_t width = integerWidth();
    out[0] = out[width + 1] = static_cast<char>(LongText + width);
    for (std::size_t index = 0; index < width; ++index)
      out[width - index] = static_cast<char>(integer_ >> (8 * index));
  }

  void packText(char* out) const noexcept {
    const std::size_t length = text_.size();
    if (length < shortTextEnd) {
      out[0] = out[length + 1] = static_cast<char>(length);
      text_.copy(out + 1, length);
    } else if (length < mediumTextEnd) {
      out[0] = out[length + 3] = static_cast<char>(MediumText + (length >> 8));
      out[1] = out[length + 2] = static_cast<char>(length);
      text_.copy(out + 2, length);
    } else {
      check(length <= UINT32_MAX, "a list element is longer than 4 GiB");
      const auto stored = static_cast<std::uint32_t>(length);
      out[0] = out[length + 9] = static_cast<char>(LongText);
      std::memcpy(out + 1, &stored, sizeof stored);
      std::memcpy(out + length + 5, &stored, sizeof stored);
      text_.copy(out + 5, length);
    }
  }

  bool isInteger_ = false;
  std::int64_t integer_ = 0;
  std::string_view text_;
};

}  // namespace dictum::store
