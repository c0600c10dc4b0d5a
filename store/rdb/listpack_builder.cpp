#include "store/rdb/listpack_builder.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "dict/check.hpp"
#include "store/rdb/format.hpp"
#include "store/text/number.hpp"

namespace dictum::store::rdb {

void ListpackBuilder::start() {
  bytes_.clear();
  bytes_.own().appendLittleEndian(std::uint64_t{0}, listpack::headerSize);
  count_ = 0;
}

void ListpackBuilder::addWide(std::int64_t integer) {
  const auto bits = 1 + std::bit_width(static_cast<std::uint64_t>(integer < 0 ? ~integer : integer));
  // A head, the lowest `width` bytes, and the size of those two.
  const auto append = [&](std::int64_t head, std::size_t width) {
    char* const out = bytes_.own().room(sizeof integer + 2);
    out[0] = static_cast<char>(head);
    std::memcpy(out + 1, &integer, sizeof integer);
    out[width + 1] = static_cast<char>(width + 1);
    bytes_.own().commit(width + 2);
  };
  if (bits <= 13)
    append(listpack::integer13 | (integer >> 8 & 0x1f), 1);
  else if (bits <= 16)
    append(listpack::integer16, 2);
  else if (bits <= 24)
    append(listpack::integer24, 3);
  else if (bits <= 32)
    append(listpack::integer32, 4);
  else
    append(listpack::integer64, 8);
  ++count_;
}

void ListpackBuilder::addAny(std::string_view text) {
  constexpr std::size_t longestInteger = 20;
  if (const auto integer = text.size() <= longestInteger ? parseInteger(text) : std::nullopt) {
    add(*integer);
    return;
  }
  Chunk& out = bytes_.own();
  const std::size_t start = bytes_.size();
  if (text.size() < 1 << 6) {
    out.appendByte(listpack::text6 | text.size());
  } else if (text.size() < 1 << 12) {
    out.appendByte(listpack::text12 | text.size() >> 8);
    out.appendByte(text.size());
  } else {
    out.appendByte(listpack::text32);
    out.appendLittleEndian(text.size(), 4);
  }
  if (text.size() < Rope::longText)
    out.append(text);
  else
    bytes_.borrow(text);
  endElement(bytes_.size() - start);
}

void ListpackBuilder::endElement(std::size_t size) {
  // The highest bits come first, and a byte's top bit says that another lies before it.
  std::size_t shift = 7 * (listpack::backWidth(size) - 1);
  bytes_.own().appendByte(size >> shift);
  while (shift > 0) bytes_.own().appendByte(0x80 | size >> (shift -= 7));
  ++count_;
}

const Rope& ListpackBuilder::finish() {
  bytes_.own().appendByte(listpack::end);
  check(bytes_.size() <= UINT32_MAX, "a listpack is longer than 4 GiB");
  const std::uint64_t header = bytes_.size() | std::min<std::uint64_t>(count_, listpack::unknownCount) << 32;
  std::memcpy(bytes_.own().data(), &header, listpack::headerSize);
  return bytes_;
}

}  // namespace dictum::store::rdb
