#include "store/rdb/compression.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cassert>
#include <cstdint>
#include <cstring>

namespace dictum::store::rdb::lzf {

namespace {

constexpr std::size_t longestLiteral = 32;
constexpr std::size_t longestMatch = 264;
constexpr std::size_t farthestMatch = 8192;
/// In a match's top three bits, this says that its length goes on in the next byte.
constexpr std::size_t longMatchMark = 7;
/// Positions in a piece fit 16 bits.
constexpr std::size_t pieceBytes = std::size_t{1} << 16;
/// Expanding this many bytes takes about as long as one element of a job.
constexpr std::size_t bytesPerStep = 64;

template <class Word>
Word wordAt(const char* at) noexcept {
  Word word = 0;
  std::memcpy(&word, at, sizeof word);
  return word;
}

std::size_t byteAt(const char* at) noexcept { return static_cast<std::uint8_t>(*at); }

/// How many bytes are equal at both places, up to `most`.
std::size_t commonLength(const char* left, const char* right, std::size_t most) noexcept {
  std::size_t length = 0;
  for (; length + sizeof(std::uint64_t) <= most; length += sizeof(std::uint64_t))
    if (const auto differing = wordAt<std::uint64_t>(left + length) ^ wordAt<std::uint64_t>(right + length))
      return length + static_cast<std::size_t>(std::countr_zero(differing)) / 8;
  while (length < most && left[length] == right[length]) ++length;
  return length;
}

/// Writes the bytes of `piece` from `first` to before `end`. It may write past what it returns.
char* writeLiterals(char* out, std::string_view piece, std::size_t first, std::size_t end) noexcept {
  while (first < end) {
    const std::size_t length = std::min(end - first, longestLiteral);
    *out++ = static_cast<char>(length - 1);
    if (first + longestLiteral <= piece.size())
      std::memcpy(out, &piece[first], longestLiteral);
    else
      std::memcpy(out, &piece[first], length);
    out += length;
    first += length;
  }
  return out;
}

char* writeMatch(char* out, std::size_t length, std::size_t distance) noexcept {
  const std::size_t lengthCode = length - 2;
  *out++ = static_cast<char>(std::min(lengthCode, longMatchMark) << 5 | (distance - 1) >> 8);
  if (lengthCode >= longMatchMark) *out++ = static_cast<char>(lengthCode - longMatchMark);
  *out++ = static_cast<char>(distance - 1);
  return out;
}

/// Writes the literals from `written` up to `at`, and the match there. Returns where that ends.
[[gnu::always_inline]] inline std::size_t writeItems(char*& out, std::string_view piece, std::size_t written,
                                                     std::size_t at, std::size_t distance) noexcept {
  const std::size_t length =
      commonLength(&piece[at], &piece[at - distance], std::min(longestMatch, piece.size() - at));
  out = writeMatch(writeLiterals(out, piece, written, at), length, distance);
  return at + length;
}

/// Takes the first match that a table of the last place of each four bytes offers.
char* compressPiece(std::string_view piece, char* out) noexcept {
  constexpr std::size_t keyBytes = sizeof(std::uint32_t);
  constexpr std::size_t shortElement = 24;
  constexpr int mostTableBits = 12;
  // The search takes longer strides for as long as it finds nothing, so random bytes cost little.
  constexpr std::size_t missesPerStride = 32;
  assert(piece.size() <= pieceBytes);

  const int tableBits = std::min(static_cast<int>(std::bit_width(piece.size())) + 2, mostTableBits);
  std::array<std::uint16_t, 1 << mostTableBits> lastPlaces;
  std::fill_n(lastPlaces.begin(), 1 << tableBits, 0);
  const auto lastPlaceOf = [&](std::uint32_t key) -> std::uint16_t& {
    return lastPlaces[key * 0x9e3779b1U >> (32 - tableBits)];
  };

  const char* const bytes = piece.data();
  std::size_t written = 0;
  for (std::size_t at = 1, misses = 0; at + keyBytes <= piece.size();) {
    const auto key = wordAt<std::uint32_t>(bytes + at);
    std::uint16_t& lastPlace = lastPlaceOf(key);
    const std::size_t distance = at - lastPlace;
    lastPlace = static_cast<std::uint16_t>(at);
    if (wordAt<std::uint32_t>(bytes + at - distance) != key || distance > farthestMatch) {
      at += 1 + misses++ / missesPerStride;
      continue;
    }
    // The match may begin earlier. It must still take in the key, so that the table has no later place.
    const std::size_t earliest = std::max({written, distance, at - std::min(at, longestMatch - keyBytes)});
    while (at > earliest && bytes[at - 1] == bytes[at - 1 - distance]) --at;
    std::size_t start = at;
    written = at = writeItems(out, piece, written, start, distance);
    // Short packed elements tend to differ from an earlier one in a single byte, again and again.
    while (at - start <= shortElement && at + 1 + keyBytes <= piece.size() &&
           wordAt<std::uint32_t>(bytes + at + 1) == wordAt<std::uint32_t>(bytes + at + 1 - distance)) {
      start = at + 1;
      written = at = writeItems(out, piece, written, start, distance);
    }
    misses = 0;
  }
  return writeLiterals(out, piece, written, piece.size());
}

/// Copies a match, which may overlap its source. `room` is how much may be written.
void copyMatch(char* out, std::size_t length, std::size_t distance, std::size_t room) noexcept {
  constexpr std::size_t stride = 16;
  const char* const source = out - distance;
  if (distance >= stride && length + stride <= room) {
    for (std::size_t at = 0; at < length; at += stride) std::memcpy(out + at, source + at, stride);
    return;
  }
  // Each copy doubles the stretch that repeats.
  for (std::size_t at = 0; at < length; at += at + distance)
    std::memcpy(out + at, source, std::min(at + distance, length - at));
}

/// Expands items from the front of `compressed` until `text` is filled up to `goal`. `filled` says how far it
/// is. Returns false at an item that is not valid.
bool expandUpTo(std::size_t goal, std::string_view& compressed, std::span<char> text,
                std::size_t& filled) noexcept {
  const char* in = compressed.data();
  const char* const end = in + compressed.size();
  std::size_t at = filled;
  while (at < goal) {
    if (end - in < 2) return false;
    const std::size_t head = byteAt(in++);
    const auto left = static_cast<std::size_t>(end - in);
    const std::size_t room = text.size() - at;
    if (head < longestLiteral) {
      const std::size_t length = head + 1;
      if (std::min(left, room) >= longestLiteral)
        std::memcpy(&text[at], in, longestLiteral);
      else if (std::min(left, room) >= length)
        std::memcpy(&text[at], in, length);
      else
        return false;
      in += length;
      at += length;
      continue;
    }
    const bool isLong = head >> 5 == longMatchMark;
    if (isLong && left < 2) return false;
    const std::size_t length = 2 + (head >> 5) + (isLong ? byteAt(in++) : 0);
    const std::size_t distance = 1 + ((head & 31) << 8 | byteAt(in++));
    if (length > room || distance > at) return false;
    copyMatch(&text[at], length, distance, room);
    at += length;
  }
  compressed = {in, end};
  filled = at;
  return true;
}

}  // namespace

// Inlined beside a short text, it has GCC warn of a read that a test rules out.
[[gnu::noinline]] std::size_t compress(std::string_view text, char* room) noexcept {
  char* out = room;
  for (std::size_t at = 0; at < text.size(); at += pieceBytes)
    out = compressPiece(text.substr(at, pieceBytes), out);
  return static_cast<std::size_t>(out - room);
}

std::optional<std::size_t> expandedSize(std::string_view compressed, Pacer& pacer) {
  constexpr std::size_t bytesAtOnce = 4096;
  std::size_t size = 0;
  std::size_t at = 0;
  while (at + 1 < compressed.size()) {
    for (const std::size_t stop = std::min(at + bytesAtOnce, compressed.size() - 1); at < stop;) {
      const std::size_t head = byteAt(&compressed[at]);
      const bool isLong = head >> 5 == longMatchMark;
      size += head < longestLiteral ? head + 1 : 2 + (head >> 5) + (isLong ? byteAt(&compressed[at + 1]) : 0);
      at += 2 + (head < longestLiteral ? head : static_cast<std::size_t>(isLong));
    }
    pacer.step(bytesAtOnce / bytesPerStep);
  }
  return at == compressed.size() ? std::optional(size) : std::nullopt;
}

bool expand(std::string_view compressed, std::span<char> text, Pacer& pacer) {
  for (std::size_t filled = 0; filled < text.size();) {
    const std::size_t wanted = std::min(pieceBytes, text.size() - filled);
    if (!expandUpTo(filled + wanted, compressed, text, filled)) return false;
    pacer.step(wanted / bytesPerStep);
  }
  return compressed.empty();
}

}  // namespace dictum::store::rdb::lzf
