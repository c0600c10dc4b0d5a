#include "store/rdb/decoder.hpp"

#include <lzf.h>

#include <climits>
#include <cstddef>

#include "store/rdb/refusal.hpp"

namespace dictum::store::rdb {

namespace {

/// What LZF would make of the bytes, found without making it. A byte below 32 heads that many bytes and one
/// more; any other has in its top three bits the length of a repetition, which may go on in the next byte.
std::uint64_t expandedSizeOf(std::string_view compressed) {
  Input in(compressed);
  std::uint64_t size = 0;
  while (!in.unread().empty()) {
    const unsigned head = in.byte();
    if (const unsigned repeated = head >> 5; repeated == 0) {
      size += in.take(head + 1).size();
    } else {
      size += 2 + repeated + (repeated == 7 ? in.byte() : 0);
      in.byte();
    }
  }
  return size;
}

}  // namespace

std::uint64_t Decoder::wideLength(std::uint8_t first) {
  if (first < tag::length32) return static_cast<std::uint64_t>(first - tag::length14) << 8 | byte();
  if (first == tag::length32) return bigEndian32();
  if (first == tag::length64) return bigEndian64();
  refuse("a length has the unknown tag ", first);
}

std::string_view Decoder::encodedString(std::uint8_t first) {
  switch (first) {
    case tag::integer8: integer_ = IntegerText(littleEndian<std::int8_t>()); break;
    case tag::integer16: integer_ = IntegerText(littleEndian<std::int16_t>()); break;
    case tag::integer32: integer_ = IntegerText(littleEndian<std::int32_t>()); break;
    case tag::compressed: return compressedString();
    default: refuse("a string has the unknown tag ", first);
  }
  return integer_.view();
}

std::string_view Decoder::compressedString() {
  constexpr const char* damaged = "a compressed string is damaged";
  constexpr std::size_t trustedSize = 1 << 20;
  const std::uint64_t compressedSize = length();
  const std::uint64_t size = length();
  require(compressedSize > 0 && compressedSize <= UINT_MAX && size > 0 && size <= UINT_MAX, damaged);
  const std::string_view compressed = take(compressedSize);
  require(size <= trustedSize || size == expandedSizeOf(compressed), damaged);

  if (expanded_.capacity() > trustedSize) expanded_ = Chunk();
  char* const text = expanded_.room(size);
  require(lzf_decompress(compressed.data(), static_cast<unsigned>(compressedSize), text,
                         static_cast<unsigned>(size)) == size,
          damaged);
  return {text, size};
}

}  // namespace dictum::store::rdb
