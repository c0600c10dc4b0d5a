#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace dictum::protocol {

/// A double as Redis 7.2 prints it: the fewest digits that read back the same, with an exponent only if it is
/// very large or very small, and `inf`, `-inf` or `nan`.
class DoubleText {
 public:
  explicit DoubleText(double value) noexcept;

  std::string_view view() const noexcept { return {text_.data(), size_}; }

 private:
  std::array<char, 39> text_;
  std::uint8_t size_;
};

}  // namespace dictum::protocol
