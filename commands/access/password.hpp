#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace dictum::commands {

/// A password as its SHA-256 digest. The time that a comparison takes tells nothing of its bytes or length.
class Password {
 public:
  explicit Password(std::string_view text) noexcept;

  bool matches(std::string_view attempt) const noexcept;

 private:
  std::array<std::uint8_t, 32> digest_{};
};

}  // namespace dictum::commands
