#pragma once

// Which texts a node may announce. They end up in nodes.conf, so none may hold a separator of that file.

#include <algorithm>
#include <cstddef>
#include <string_view>

namespace dictum::server::cluster {

inline bool isWordOf(std::string_view text, std::string_view punctuation, std::size_t maxLength) noexcept {
  return text.size() <= maxLength && std::ranges::all_of(text, [&](char c) {
           return (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') ||
                  punctuation.find(c) != std::string_view::npos;
         });
}

// Each accepts the empty text, which stands for none.

/// A short host name passes too, as many setups announce one in place of an address.
inline bool isValidIp(std::string_view text) noexcept { return isWordOf(text, ".:-_%", 45); }
inline bool isValidHostname(std::string_view text) noexcept { return isWordOf(text, ".-_", 255); }
inline bool isValidHumanName(std::string_view text) noexcept { return isWordOf(text, ".-_/", 255); }

}  // namespace dictum::server::cluster
