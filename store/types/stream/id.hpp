#pragma once

#include <array>
#include <bit>
#include <charconv>
#include <compare>
#include <cstdint>
#include <cstring>
#include <limits>
#include <optional>
#include <string_view>

namespace dictum::store {

/// The ID of a stream entry: a time in milliseconds, and a sequence number within that millisecond.
struct StreamId {
  static constexpr std::uint64_t maxPart = std::numeric_limits<std::uint64_t>::max();

  static constexpr StreamId min() noexcept { return {}; }
  static constexpr StreamId max() noexcept { return {maxPart, maxPart}; }

  /// These two return nothing at `max()` and `min()`.
  constexpr std::optional<StreamId> next() const noexcept {
    if (*this == max()) return std::nullopt;
    return sequence == maxPart ? StreamId{millis + 1, 0} : StreamId{millis, sequence + 1};
  }
  constexpr std::optional<StreamId> previous() const noexcept {
    if (*this == min()) return std::nullopt;
    return sequence == 0 ? StreamId{millis - 1, maxPart} : StreamId{millis, sequence - 1};
  }

  constexpr auto operator<=>(const StreamId&) const noexcept = default;

  std::uint64_t millis = 0;
  std::uint64_t sequence = 0;
};

/// A range of IDs that includes both ends.
struct IdRange {
  StreamId first = StreamId::min();
  StreamId last = StreamId::max();

  static constexpr IdRange after(StreamId id) noexcept {
    const auto next = id.next();
    return next ? IdRange{*next} : IdRange{StreamId::max(), StreamId::min()};
  }
};

/// An ID as `millis-sequence`, without an allocation.
class IdText {
 public:
  explicit IdText(StreamId id) noexcept {
    char* out = write(text_.data(), id.millis);
    *out++ = '-';
    size_ = static_cast<std::uint8_t>(write(out, id.sequence) - text_.data());
  }

  std::string_view view() const noexcept { return {text_.data(), size_}; }

 private:
  static constexpr int maxDigits = 20;
  static constexpr std::uint64_t nineDigits = 100'000'000;

  /// Needs room for `maxDigits`, and returns the end of the digits.
  static char* write(char* out, std::uint64_t number) noexcept {
    if (number < nineDigits) return writeShort(out, number);
    const std::uint64_t front = number / nineDigits;
    out = front < nineDigits ? writeShort(out, front) : std::to_chars(out, out + maxDigits - 8, front).ptr;
    return put(out, eightDigits(number % nineDigits), 0);
  }

  static char* writeShort(char* out, std::uint64_t number) noexcept {
    const std::uint64_t digits = eightDigits(number);
    return put(out, digits, number == 0 ? 7 : std::countr_zero(digits) / 8);
  }

  /// A digit in each byte, the first in the lowest. Each step divides all the parts of the word at once, by
  /// a multiplication and a shift: two halves by 100, and then four quarters by 10.
  static constexpr std::uint64_t eightDigits(std::uint64_t number) noexcept {
    const std::uint64_t halves = number / 10'000 | number % 10'000 << 32;
    const std::uint64_t hundreds = (halves * 5243 >> 19) & 0x0000'007f'0000'007f;
    const std::uint64_t quarters = hundreds | (halves - hundreds * 100) << 16;
    const std::uint64_t tens = (quarters * 103 >> 10) & 0x000f'000f'000f'000f;
    return tens | (quarters - tens * 10) << 8;
  }

  static char* put(char* out, std::uint64_t digits, int skipped) noexcept {
    static_assert(std::endian::native == std::endian::little);
    const std::uint64_t letters = (digits | 0x3030'3030'3030'3030) >> 8 * skipped;
    std::memcpy(out, &letters, sizeof letters);
    return out + 8 - skipped;
  }

  std::array<char, 2 * maxDigits + 1> text_;
  std::uint8_t size_;
};

}  // namespace dictum::store
