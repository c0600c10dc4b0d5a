#include "store/text/number.hpp"

#include <cctype>
#include <cerrno>
#include <cmath>
#include <cstdlib>
#include <limits>

namespace dictum::store {

namespace {

/// Room for the largest long double in full, with its decimals.
constexpr std::size_t maxDecimalText = 5120;

template <class Real>
std::optional<Real> parseWith(Real (*convert)(const char*, char**), std::string_view text) {
  if (text.empty() || std::isspace(static_cast<unsigned char>(text.front())) != 0) return std::nullopt;
  const std::string terminated(text);
  char* end = nullptr;
  errno = 0;
  const Real value = convert(terminated.c_str(), &end);
  const bool outOfRange = errno == ERANGE && (std::isinf(value) || value == 0);
  if (end != terminated.c_str() + terminated.size() || outOfRange || std::isnan(value)) return std::nullopt;
  return value;
}

}  // namespace

std::optional<double> parseDouble(std::string_view text) {
  // The conversion rounds to the nearest, as reading the digits would.
  if (const auto integer = parseInteger(text)) return static_cast<double>(*integer);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc() && end == text.data() + text.size() && !std::isnan(value)) return value;
  // The quick reader takes no plus sign, hexadecimal or denormal number.
  return parseWith(std::strtod, text);
}

std::optional<long double> parseLongDouble(std::string_view text) {
  if (text.size() >= maxDecimalText) return std::nullopt;
  return parseWith(std::strtold, text);
}

std::string decimalText(long double value) {
  std::array<char, maxDecimalText> buffer;
  std::string_view text(buffer.data(),
                        std::to_chars(buffer.begin(), buffer.end(), value, std::chars_format::fixed, 17).ptr);
  text = text.substr(0, text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.remove_suffix(1);
  return std::string(text == "-0" ? "0" : text);
}

}  // namespace dictum::store
