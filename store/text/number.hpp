#pragma once

#include <array>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace dictum::store {

/// Reads an integer in the one form that prints back the same: no plus sign, space or leading zero.
inline std::optional<std::int64_t> parseInteger(std::string_view text) noexcept {
  // So many digits cannot overflow 64 bits without a sign.
  constexpr std::size_t mostDigits = 19;
  const bool negative = text.starts_with('-');
  const std::string_view digits = negative ? text.substr(1) : text;
  if (digits.empty() || digits.size() > mostDigits || (digits[0] == '0' && text.size() > 1))
    return std::nullopt;
  std::uint64_t magnitude = 0;
  for (const char letter : digits) {
    const unsigned digit = static_cast<unsigned char>(letter) - unsigned{'0'};
    if (digit > 9) return std::nullopt;
    magnitude = 10 * magnitude + digit;
  }
  if (magnitude > std::uint64_t{INT64_MAX} + (negative ? 1 : 0)) return std::nullopt;
  return static_cast<std::int64_t>(negative ? 0 - magnitude : magnitude);
}

/// These read what C's `strtod` reads, except NaN, leading space, and a number out of the type's range.
std::optional<double> parseDouble(std::string_view text);
std::optional<long double> parseLongDouble(std::string_view text);

/// A finite number with up to 17 decimals, and neither an exponent nor trailing zeros.
std::string decimalText(long double value);

/// An integer's digits, without an allocation.
class IntegerText {
 public:
  explicit IntegerText(std::int64_t value) noexcept
      : size_(
            static_cast<std::uint8_t>(std::to_chars(text_.begin(), text_.end(), value).ptr - text_.data())) {}

  std::string_view view() const noexcept { return {text_.data(), size_}; }

 private:
  std::array<char, 23> text_;
  std::uint8_t size_;
};

inline std::optional<std::int64_t> checkedAdd(std::int64_t left, std::int64_t right) noexcept {
  std::int64_t sum = 0;
  if (__builtin_add_overflow(left, right, &sum)) return std::nullopt;
  return sum;
}

inline std::optional<std::int64_t> checkedMultiply(std::int64_t left, std::int64_t right) noexcept {
  std::int64_t product = 0;
  if (__builtin_mul_overflow(left, right, &product)) return std::nullopt;
  return product;
}

}  // namespace dictum::store
