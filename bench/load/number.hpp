#pragma once

#include <charconv>
#include <concepts>
#include <stdexcept>
#include <string>
#include <string_view>

namespace dictum::load {

/// Reads all of `text` as a number of at least `least`, or throws an error that names `what` it was to be.
template <std::integral Number>
Number parseNumber(std::string_view what, std::string_view text, Number least) {
  Number number{};
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc{} || end != text.end() || number < least)
    throw std::invalid_argument("'" + std::string(text) + "' is out of range or not a number, as " +
                                std::string(what) + " (at least " + std::to_string(least) + ")");
  return number;
}

}  // namespace dictum::load
