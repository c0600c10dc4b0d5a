#pragma once

#include <algorithm>
#include <string_view>

namespace dictum::commands {

/// Whether a client's text can stand in a line of `name=value` pairs without forging another pair or line.
inline bool isPlainWord(std::string_view text) noexcept {
  return std::ranges::all_of(text, [](char letter) { return letter >= '!' && letter <= '~'; });
}

}  // namespace dictum::commands
