#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "store/rdb/format.hpp"
#include "store/rdb/input.hpp"
#include "store/rdb/refusal.hpp"
#include "store/rdb/texts.hpp"

namespace dictum::store::rdb {

/// Reads the elements of a listpack in order, and refuses damaged bytes.
class ListpackReader {
 public:
  /// A text that lies in the listpack, or else an integer.
  struct Element {
    bool isText() const noexcept { return text.data() != nullptr; }
    void addTo(Texts& texts) const { isText() ? texts.refer(text) : texts.spell(integer); }

    std::string_view text;
    std::int64_t integer = 0;
  };

  explicit ListpackReader(std::string_view bytes) : in_(bytes) {
    require(in_.littleEndian<std::uint32_t>() == bytes.size(), "a listpack has the wrong size");
    count_ = in_.littleEndian<std::uint16_t>();
  }

  bool atEnd() const noexcept { return in_.unread().starts_with(static_cast<char>(listpack::end)); }
  std::size_t elementsRead() const noexcept { return read_; }

  /// It must not be `atEnd`.
  [[gnu::always_inline]] Element next() {
    const std::size_t before = in_.unread().size();
    const Element element = decode(in_.byte());
    const std::size_t size = before - in_.unread().size();
    if (const std::uint8_t first = in_.byte(); first != size) [[unlikely]]
      skipWideSize(first, size);
    ++read_;
    return element;
  }

  /// For when it is `atEnd`.
  void finish() const {
    require(in_.unread().size() == 1, "a listpack goes on behind its end");
    require(count_ == read_ || count_ == listpack::unknownCount, "a listpack has the wrong count");
  }

 private:
  [[gnu::always_inline]] Element decode(std::uint8_t head) {
    constexpr int signBit = 1 << 12;
    if (head < listpack::text6) return {.integer = head};
    if (head < listpack::integer13) return {.text = in_.take(head - listpack::text6)};
    if (head < listpack::text12)
      return {.integer = (((head - listpack::integer13) << 8 | in_.byte()) ^ signBit) - signBit};
    return decodeWide(head);
  }

  Element decodeWide(std::uint8_t head) {
    if (head < listpack::text32) return {.text = in_.take((head - listpack::text12) << 8 | in_.byte())};
    switch (head) {
      case listpack::text32: return {.text = in_.take(in_.littleEndian<std::uint32_t>())};
      case listpack::integer16: return {.integer = in_.littleEndian<std::int16_t>()};
      case listpack::integer24: return {.integer = in_.littleEndian24()};
      case listpack::integer32: return {.integer = in_.littleEndian<std::int32_t>()};
      case listpack::integer64: return {.integer = in_.littleEndian<std::int64_t>()};
      default: refuse("a listpack's element has the unknown tag ", head);
    }
  }

  /// An element's size is repeated behind it, in bytes of seven bits.
  void skipWideSize(std::uint64_t repeated, std::uint64_t size) {
    for (std::size_t width = 1; repeated < size && width < listpack::backWidth(size); ++width)
      repeated = repeated << 7 | (in_.byte() ^ 0x80U);
    require(repeated == size, "a listpack's element has two different sizes");
  }

  Input in_;
  std::size_t count_ = 0;
  std::size_t read_ = 0;
};

}  // namespace dictum::store::rdb
