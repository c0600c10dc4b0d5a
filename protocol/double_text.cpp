#include "protocol/double_text.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>

namespace dictum::protocol {

namespace {

/// Writes a positive finite number. `to_chars` finds the shortest digits, and the rest lays them out as Redis
/// does: as a whole number, with a decimal point, or with an exponent.
char* writeMagnitude(char* out, double value) {
  std::array<char, 32> buffer{};
  char* const end = std::to_chars(buffer.begin(), buffer.end(), value, std::chars_format::scientific).ptr;
  char* const mark = std::find(buffer.data(), end, 'e');
  int exponent = 0;
  std::from_chars(mark + (mark[1] == '+' ? 2 : 1), end, exponent);
  const char* const digits = buffer.data();
  const auto count = static_cast<int>(std::remove(buffer.data(), mark, '.') - digits);
  const int decimals = count - 1 - exponent;

  if (decimals <= 0 && decimals > -8) return std::fill_n(std::copy_n(digits, count, out), -decimals, '0');
  const bool plain = decimals > 0 && (decimals < 7 || std::abs(exponent) < 4);
  if (plain && exponent < 0)
    return std::copy_n(digits, count, std::fill_n(std::copy_n("0.", 2, out), -exponent - 1, '0'));

  const int whole = plain ? exponent + 1 : 1;
  out = std::copy_n(digits, whole, out);
  if (count > whole) *out++ = '.';
  out = std::copy(digits + whole, digits + count, out);
  if (plain) return out;
  out = std::copy_n(exponent < 0 ? "e-" : "e+", 2, out);
  return std::to_chars(out, out + 3, std::abs(exponent)).ptr;
}

char* writeDouble(char* out, double value) {
  if (std::isnan(value)) return std::copy_n("nan", 3, out);
  if (std::signbit(value)) *out++ = '-';
  value = std::fabs(value);
  if (std::isinf(value)) return std::copy_n("inf", 3, out);
  if (value <= 0x1p62 && static_cast<double>(static_cast<std::int64_t>(value)) == value)
    return std::to_chars(out, out + 20, static_cast<std::int64_t>(value)).ptr;
  return writeMagnitude(out, value);
}

}  // namespace

DoubleText::DoubleText(double value) noexcept
    : size_(static_cast<std::uint8_t>(writeDouble(text_.data(), value) - text_.data())) {}

}  // namespace dictum::protocol
