#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "protocol/words.hpp"

namespace dictum::commands::scripting {

/// Source text whose first line is like `#!lua flags=no-writes`.
struct Shebang {
  static bool opens(std::string_view source) noexcept { return source.starts_with("#!"); }

  /// Nothing if the line has no end, or has a quote that is left open.
  static std::optional<Shebang> parse(std::string_view source) {
    const std::size_t end = source.find('\n');
    auto words = end == std::string_view::npos ? std::nullopt : protocol::splitWords(source.substr(0, end));
    if (!words) return std::nullopt;
    return Shebang{words->front().substr(2), {words->begin() + 1, words->end()}, source.substr(end)};
  }

  std::string engine;
  std::vector<std::string> options;
  /// Starts with the line break, so that lines keep their numbers.
  std::string_view body;
};

}  // namespace dictum::commands::scripting
