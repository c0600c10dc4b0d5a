#include "store/rdb/decoder.hpp"

#include <climits>
#include <cstddef>

#include "store/rdb/compression.hpp"
#include "store/rdb/refusal.hpp"

namespace dictum::store::rdb {

namespace {

constexpr const char* damagedCompression = "a compressed string is damaged";
/// A claim of up to this many bytes is allocated without a check.
constexpr std::size_t trustedStringSize = 1 << 20;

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
  const Compressed compressed = readCompressed();
  if (expanded_.capacity() > trustedStringSize) expanded_ = Chunk();
  char* const text = expanded_.room(compressed.size);
  expand(compressed, text);
  return {text, compressed.size};
}

Decoder::Compressed Decoder::readCompressed() {
  const std::uint64_t compressedSize = length();
  const std::uint64_t size = length();
  require(compressedSize > 0 && compressedSize <= UINT_MAX && size > 0 && size <= UINT_MAX,
          damagedCompression);
  const std::string_view bytes = take(compressedSize);
  // A claim is also harmless if it is not far above the bytes that have really come.
  const bool trusted = size <= trustedStringSize || size <= 4 * compressedSize;
  require(trusted || size == lzf::expandedSize(bytes, pacer()), damagedCompression);
  return {bytes, size};
}

void Decoder::expand(const Compressed& compressed, char* text) {
  require(lzf::expand(compressed.bytes, {text, compressed.size}, pacer()), damagedCompression);
}

}  // namespace dictum::store::rdb
