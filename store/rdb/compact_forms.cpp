#include "store/rdb/compact_forms.hpp"

#include <cstddef>
#include <cstdint>

#include "store/rdb/format.hpp"
#include "store/rdb/input.hpp"
#include "store/rdb/listpack_reader.hpp"
#include "store/rdb/refusal.hpp"

namespace dictum::store::rdb {

namespace {

/// It closes a ziplist and a zipmap as it does a listpack.
constexpr std::uint8_t endMark = listpack::end;
/// In a ziplist or zipmap, a size of one byte is below this, which stands before one of four bytes.
constexpr std::uint8_t wideSizeMark = 254;

std::size_t narrowOrWideSize(Input& in, std::uint8_t first) {
  return first == wideSizeMark ? in.littleEndian<std::uint32_t>() : first;
}

void unpackZiplistElement(Input& in, Texts& texts) {
  constexpr std::uint8_t firstDigit = 0xf1;
  constexpr std::uint8_t lastDigit = 0xfd;
  const std::uint8_t head = in.byte();
  if (head < tag::length14) {
    texts.refer(in.take(head));
  } else if (head < tag::length32) {
    texts.refer(in.take((head - tag::length14) << 8 | in.byte()));
  } else if (head >= firstDigit && head <= lastDigit) {
    texts.spell(head - firstDigit);
  } else {
    switch (head) {
      case tag::length32: texts.refer(in.take(in.bigEndian32())); break;
      case 0xfe: texts.spell(in.littleEndian<std::int8_t>()); break;
      case 0xc0: texts.spell(in.littleEndian<std::int16_t>()); break;
      case 0xf0: texts.spell(in.littleEndian24()); break;
      case 0xd0: texts.spell(in.littleEndian<std::int32_t>()); break;
      case 0xe0: texts.spell(in.littleEndian<std::int64_t>()); break;
      default: refuse("a ziplist's element has the unknown tag ", head);
    }
  }
}

}  // namespace

void unpackListpack(std::string_view bytes, Texts& texts) {
  ListpackReader reader(bytes);
  while (!reader.atEnd()) reader.next().addTo(texts);
  reader.finish();
}

/// Its size, the offset of its last element and its count; then each element behind the size of the previous.
void unpackZiplist(std::string_view bytes, Texts& texts) {
  Input in(bytes);
  require(in.littleEndian<std::uint32_t>() == bytes.size(), "a ziplist has the wrong size");
  in.littleEndian<std::uint32_t>();
  const auto count = in.littleEndian<std::uint16_t>();
  std::size_t found = 0;
  std::uint64_t previousSize = 0;
  for (std::uint8_t first = in.byte(); first != endMark; first = in.byte(), ++found) {
    const std::uint64_t start = in.offset() - 1;
    require(narrowOrWideSize(in, first) == previousSize, "a ziplist's element has two different sizes");
    unpackZiplistElement(in, texts);
    previousSize = in.offset() - start;
  }
  require(in.unread().empty(), "a ziplist goes on behind its end");
  require(count == found || count == UINT16_MAX, "a ziplist has the wrong count");
}

/// Its count; then each field behind its size, and its value behind its size and that of a gap that follows.
void unpackZipmap(std::string_view bytes, Texts& texts) {
  Input in(bytes);
  const std::uint8_t count = in.byte();
  std::size_t found = 0;
  for (std::uint8_t first = in.byte(); first != endMark; first = in.byte(), ++found) {
    texts.refer(in.take(narrowOrWideSize(in, first)));
    first = in.byte();
    require(first != endMark, "a zipmap's field has no value");
    const std::size_t valueSize = narrowOrWideSize(in, first);
    const std::size_t gap = in.byte();
    texts.refer(in.take(valueSize));
    in.take(gap);
  }
  require(in.unread().empty(), "a zipmap goes on behind its end");
  require(count == found || count >= wideSizeMark, "a zipmap has the wrong count");
}

/// The width of its integers, their count, and the integers.
void unpackIntset(std::string_view bytes, Texts& texts) {
  Input in(bytes);
  const std::uint64_t width = in.littleEndian<std::uint32_t>();
  const std::uint64_t count = in.littleEndian<std::uint32_t>();
  require(width == 2 || width == 4 || width == 8, "an intset has an unknown width");
  require(count * width == in.unread().size(), "an intset has the wrong count");
  while (!in.unread().empty()) {
    if (width == 2)
      texts.spell(in.littleEndian<std::int16_t>());
    else
      texts.spell(width == 4 ? in.littleEndian<std::int32_t>() : in.littleEndian<std::int64_t>());
  }
}

}  // namespace dictum::store::rdb
