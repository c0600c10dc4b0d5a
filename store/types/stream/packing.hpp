#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string_view>

#include "store/text/number.hpp"
#include "store/types/packed/varint.hpp"

/// How a stream's blocks spell numbers and texts.
///
/// A number is a varint. A text starts with a number. If that is even, half of it is the length of the bytes
/// that follow. If it is odd, the text is the digits of an integer, which is folded into the number or, when
/// too wide, follows in eight bytes.
namespace dictum::store::stream_packing {

inline constexpr std::uint64_t wideInteger = 1;
inline constexpr std::int64_t narrowBound = std::int64_t{1} << 54;

/// A packed text is at most so much longer than the text.
inline constexpr std::size_t longestHead = varint::sizeFor(UINT64_MAX);

/// A quick test that rules out most texts.
constexpr bool mayBeInteger(std::string_view text) noexcept { return !text.empty() && text.front() <= '9'; }

/// Puts texts together from the numbers and bytes that `Output` takes.
template <class Output>
class Packer : public Output {
 public:
  using Output::number;
  using Output::Output;
  using Output::put;

  void text(std::string_view text) noexcept {
    if (const auto value = mayBeInteger(text) ? parseInteger(text) : std::nullopt) {
      integer(*value);
    } else {
      number(text.size() * 2);
      put(text.data(), text.size());
    }
  }

  /// The same as `text` with its digits.
  void integer(std::int64_t value) noexcept {
    if (value > -narrowBound && value < narrowBound) {
      number(value < 0 ? -value * 4 + 1 : value * 4 + 3);
    } else {
      number(wideInteger);
      put(&value, sizeof value);
    }
  }
};

class ByteCounter {
 public:
  std::size_t size() const noexcept { return size_; }

 protected:
  void number(std::uint64_t value) noexcept { size_ += varint::sizeFor(value); }
  void put(const void*, std::size_t size) noexcept { size_ += size; }

 private:
  std::size_t size_ = 0;
};

class ByteWriter {
 public:
  explicit ByteWriter(char* out) noexcept : out_(out) {}

  const char* position() const noexcept { return out_; }

 protected:
  void number(std::uint64_t value) noexcept { out_ = varint::write(out_, value); }
  void put(const void* bytes, std::size_t size) noexcept {
    if (size > 0) std::memcpy(out_, bytes, size);
    out_ += size;
  }

 private:
  char* out_;
};

/// Says how many bytes a `Writer` needs for the same calls.
using Measure = Packer<ByteCounter>;
using Writer = Packer<ByteWriter>;

class Reader {
 public:
  explicit Reader(const char* in) noexcept : in_(in) {}

  const char* position() const noexcept { return in_; }

  std::uint64_t number() noexcept { return varint::read(in_); }

  /// Returns what `use` makes of the text, which is valid only during that call.
  auto text(std::invocable<std::string_view> auto&& use) {
    const std::uint64_t head = number();
    if (head % 2 == 1) return use(IntegerText(integer(head)).view());
    const std::string_view bytes(in_, head / 2);
    in_ += bytes.size();
    return use(bytes);
  }

 private:
  std::int64_t integer(std::uint64_t head) noexcept {
    auto value = static_cast<std::int64_t>(head / 4);
    if (head != wideInteger) return head % 4 == 1 ? -value : value;
    std::memcpy(&value, in_, sizeof value);
    in_ += sizeof value;
    return value;
  }

  const char* in_;
};

}  // namespace dictum::store::stream_packing
