#pragma once

#include <array>
#include <charconv>
#include <compare>
#include <cstdint>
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
    char* out = std::to_chars(text_.data(), text_.data() + maxDigits, id.millis).ptr;
    *out++ = '-';
    size_ = static_cast<std::uint8_t>(std::to_chars(out, out + maxDigits, id.sequence).ptr - text_.data());
  }

  std::string_view view() const noexcept { return {text_.data(), size_}; }

 private:
  static constexpr int maxDigits = 20;

  std::array<char, 2 * maxDigits + 1> text_;
  std::uint8_t size_;
};

}  // namespace dictum::store
