#pragma once

#include <algorithm>
#include <array>
#include <compare>
#include <cstddef>
#include <optional>
#include <random>
#include <string_view>

namespace dictum::server::cluster {

using Random = std::mt19937_64;

/// The name of a node or of a shard: 40 lower-case hex digits.
class NodeId {
 public:
  static constexpr std::size_t length = 40;

  NodeId() noexcept { digits_.fill('0'); }

  static std::optional<NodeId> parse(std::string_view text) noexcept {
    if (text.size() != length) return std::nullopt;
    for (const char digit : text)
      if ((digit < '0' || digit > '9') && (digit < 'a' || digit > 'f')) return std::nullopt;
    NodeId id;
    std::ranges::copy(text, id.digits_.begin());
    return id;
  }

  static NodeId generate(Random& random) {
    NodeId id;
    for (char& digit : id.digits_) digit = "0123456789abcdef"[random() % 16];
    return id;
  }

  std::string_view view() const noexcept { return {digits_.data(), length}; }

  bool operator==(const NodeId& other) const noexcept { return view() == other.view(); }
  std::strong_ordering operator<=>(const NodeId& other) const noexcept { return view() <=> other.view(); }

 private:
  std::array<char, length> digits_;
};

}  // namespace dictum::server::cluster
