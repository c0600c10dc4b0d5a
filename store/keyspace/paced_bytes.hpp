#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <string_view>

#include "store/keyspace/pacer.hpp"

/// Work on a string of any length, a piece at a time, so that a job can yield in between.
namespace dictum::store::paced {

inline constexpr std::size_t pieceBytes = std::size_t{64} << 10;

/// Visits the offset and length of each piece of `size` bytes.
void forEachPiece(std::size_t size, Pacer& pacer, std::invocable<std::size_t, std::size_t> auto visit) {
  for (std::size_t offset = 0; offset < size; offset += pieceBytes) {
    const std::size_t length = std::min(pieceBytes, size - offset);
    visit(offset, length);
    pacer.stepBytes(length);
  }
}

inline void copy(std::string_view from, char* to, Pacer& pacer) {
  forEachPiece(from.size(), pacer,
               [&](std::size_t offset, std::size_t length) { from.copy(to + offset, length, offset); });
}

inline void fillWithZeros(char* bytes, std::size_t size, Pacer& pacer) {
  forEachPiece(size, pacer,
               [&](std::size_t offset, std::size_t length) { std::fill_n(bytes + offset, length, '\0'); });
}

inline bool equal(std::string_view left, std::string_view right, Pacer& pacer) {
  if (left.size() != right.size()) return false;
  for (std::size_t offset = 0; offset < left.size(); offset += pieceBytes) {
    const std::string_view piece = left.substr(offset, pieceBytes);
    if (piece != right.substr(offset, pieceBytes)) return false;
    pacer.stepBytes(piece.size());
  }
  return true;
}

}  // namespace dictum::store::paced
