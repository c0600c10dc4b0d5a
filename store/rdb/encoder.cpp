#include "store/rdb/encoder.hpp"

#include <climits>
#include <utility>

#include "store/rdb/compression.hpp"
#include "store/text/number.hpp"

namespace dictum::store::rdb {

void Encoder::wideLength(std::uint64_t number) {
  if (number < 1 << 14) {
    bytes().appendByte(tag::length14 | number >> 8);
    bytes().appendByte(number);
  } else if (number <= UINT32_MAX) {
    bytes().appendByte(tag::length32);
    bytes().appendLittleEndian(__builtin_bswap32(static_cast<std::uint32_t>(number)));
  } else {
    bytes().appendByte(tag::length64);
    bytes().appendLittleEndian(__builtin_bswap64(number));
  }
}

void Encoder::raw(std::string_view text) {
  if (borrows(text))
    output_.borrow(text);
  else
    bytes().append(text);
}

void Encoder::anyString(std::string_view text) {
  if (!borrows(text)) {
    if (!integerString(text) && !compressedString(text)) plainString(text);
  } else if (longStringWriter_) {
    longStringWriter_(text);
  } else {
    length(text.size());
    output_.borrow(text);
  }
}

void Encoder::string(const Rope& text) {
  if (text.ownsAll() && compressedString(text.own().view())) return;
  length(text.size());
  text.forEachPiece(
      [this](std::string_view piece, bool borrowed) { borrowed ? raw(piece) : bytes().append(piece); });
}

bool Encoder::integerString(std::string_view text) {
  const auto integer = text.size() <= longestInteger ? parseInteger(text) : std::nullopt;
  if (!integer || !std::in_range<std::int32_t>(*integer)) return false;
  const unsigned doublings =
      (std::in_range<std::int8_t>(*integer) ? 0 : 1) + (std::in_range<std::int16_t>(*integer) ? 0 : 1);
  bytes().appendByte(tag::integer8 + doublings);
  bytes().appendLittleEndian(*integer, std::size_t{1} << doublings);
  return true;
}

/// Short texts such as tokens and digests do not compress, and trying takes most of the time of writing them.
/// So after a run of those only a sample is tried, until one succeeds.
bool Encoder::isWorthTrying(std::string_view text) noexcept {
  constexpr std::size_t longestShort = 128;
  constexpr std::size_t longRun = 256;
  // A prime, so that the sample meets keys, fields and values alike.
  constexpr std::size_t sampleStep = 17;
  if (text.size() > longestShort) return true;
  ++uncompressedInARow_;
  return uncompressedInARow_ <= longRun || uncompressedInARow_ % sampleStep == 0;
}

bool Encoder::compressedString(std::string_view text) {
  if (!compresses_ || text.size() < shortestCompressed || text.size() > UINT_MAX || !isWorthTrying(text))
    return false;
  char* const room = compressed_.room(lzf::roomFor(text.size()));
  const std::size_t compressedSize = lzf::compress(text, room);
  if (!compressionPays(text.size(), compressedSize)) return false;
  compressedHead(text.size(), compressedSize);
  bytes().append({room, compressedSize});
  saved_ += text.size() - compressedSize;
  uncompressedInARow_ = 0;
  return true;
}

}  // namespace dictum::store::rdb
