#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace dictum::commands::scripting {

/// A SHA-1 digest in lower-case hexadecimal, which is a script's name.
class Digest {
 public:
  static Digest of(std::string_view bytes) noexcept;
  /// From a client's text in any letter case; nothing if that has the wrong length.
  static std::optional<Digest> parse(std::string_view text) noexcept;

  std::string_view view() const noexcept { return {digits_.data(), digits_.size()}; }

 private:
  Digest() = default;

  std::array<char, 40> digits_;
};

}  // namespace dictum::commands::scripting
