#pragma once

#include <unistd.h>

#include <array>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <tuple>

namespace dictum::server {

struct Hex {
  std::uintptr_t value;
};

/// A line that is put together without allocating or locking, as a signal handler must, and is written as it
/// goes out of scope. What does not fit is left out.
class CrashLine {
 public:
  explicit CrashLine(int descriptor) noexcept : descriptor_(descriptor) {}
  CrashLine(const CrashLine&) = delete;
  ~CrashLine() {
    text_[size_] = '\n';
    std::ignore = ::write(descriptor_, text_.data(), size_ + 1);
  }

  CrashLine& operator<<(std::string_view text) noexcept {
    size_ += text.copy(text_.data() + size_, text_.size() - 1 - size_);
    return *this;
  }
  CrashLine& operator<<(int number) noexcept { return addDigits(number, 10); }
  CrashLine& operator<<(Hex number) noexcept { return (*this << "0x").addDigits(number.value, 16); }

 private:
  CrashLine& addDigits(auto number, int base) noexcept {
    std::array<char, 24> digits{};
    return *this << std::string_view(digits.data(),
                                     std::to_chars(digits.begin(), digits.end(), number, base).ptr);
  }

  int descriptor_;
  std::array<char, 512> text_{};
  std::size_t size_ = 0;
};

}  // namespace dictum::server
