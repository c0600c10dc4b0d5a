#include "store/types/bitmap/field.hpp"

#include <algorithm>
#include <cstddef>

#include "store/text/number.hpp"

namespace dictum::store::bitmap {

namespace {

/// The part of a field that lies in one byte.
struct Piece {
  std::size_t byte;
  unsigned mask;
  /// How many bits come after the piece in its byte, and in the field.
  std::uint64_t shiftInByte;
  std::uint64_t shiftInField;
};

void forEachPiece(const Field& field, auto visit) noexcept {
  const std::uint64_t end = field.end();
  for (std::uint64_t bit = field.offset; bit < end;) {
    const std::uint64_t byteEnd = (bit | 7) + 1;
    const std::uint64_t next = std::min(byteEnd, end);
    visit(Piece{bit / 8, ((1U << (next - bit)) - 1) << (byteEnd - next), byteEnd - next, end - next});
    bit = next;
  }
}

std::optional<std::int64_t> overflowed(Overflow overflow, std::int64_t wrapped, std::int64_t limit) noexcept {
  if (overflow == Overflow::Fail) return std::nullopt;
  return overflow == Overflow::Wrap ? wrapped : limit;
}

}  // namespace

std::optional<FieldType> FieldType::parse(std::string_view name) noexcept {
  const bool isSigned = name.starts_with('i');
  if (!isSigned && !name.starts_with('u')) return std::nullopt;
  const auto width = parseInteger(name.substr(1));
  if (!width || *width < 1 || *width > (isSigned ? 64 : 63)) return std::nullopt;
  return FieldType{static_cast<std::uint8_t>(*width), isSigned};
}

std::int64_t FieldType::wrap(std::uint64_t bits) const noexcept {
  const int unused = 64 - width;
  return isSigned ? static_cast<std::int64_t>(bits << unused) >> unused
                  : static_cast<std::int64_t>(bits << unused >> unused);
}

std::optional<std::int64_t> FieldType::fit(std::int64_t value, Overflow overflow) const noexcept {
  if (value >= min() && value <= max()) return value;
  return overflowed(overflow, wrap(value), isSigned && value < 0 ? min() : max());
}

std::optional<std::int64_t> FieldType::add(std::int64_t value, std::int64_t step,
                                           Overflow overflow) const noexcept {
  const auto sum = checkedAdd(value, step);
  if (sum && *sum >= min() && *sum <= max()) return sum;
  return overflowed(overflow, wrap(static_cast<std::uint64_t>(value) + step), step < 0 ? min() : max());
}

std::int64_t Field::read(std::string_view bytes) const noexcept {
  std::uint64_t bits = 0;
  forEachPiece(*this, [&](Piece piece) {
    if (piece.byte < bytes.size())
      bits |= std::uint64_t{bytes[piece.byte] & piece.mask} >> piece.shiftInByte << piece.shiftInField;
  });
  return type.wrap(bits);
}

void Field::write(std::span<char> bytes, std::int64_t value) const noexcept {
  forEachPiece(*this, [&](Piece piece) {
    const std::uint64_t bits = static_cast<std::uint64_t>(value) >> piece.shiftInField << piece.shiftInByte;
    bytes[piece.byte] = static_cast<char>((bytes[piece.byte] & ~piece.mask) | (bits & piece.mask));
  });
}

}  // namespace dictum::store::bitmap
