#pragma once

#include <concepts>
#include <cstddef>
#include <string_view>
#include <utility>
#include <vector>

#include "store/keyspace/pacer.hpp"
#include "store/rdb/chunk.hpp"

namespace dictum::store::rdb {

/// Bytes of any length, kept in pieces so that adding more never moves those that are there.
///
/// Invariant: the bytes are those of `closed_`, in order, and then those of `open_`.
class ChunkList {
 public:
  ChunkList() = default;
  explicit ChunkList(Chunk front) noexcept : open_(std::move(front)) {}

  std::size_t size() const noexcept { return closedBytes_ + open_.size(); }

  void append(std::string_view bytes);
  void append(ChunkList others);
  /// Appends a text without copying it. It must stay as it is for as long as the pieces are used.
  void borrow(std::string_view text);

  /// Visits the bytes in order, a few hundred KiB at most at a time, and frees each piece after its visit.
  void consume(std::invocable<std::string_view> auto visit) && {
    for (Piece& piece : closed_) {
      visit(piece.bytes);
      piece.owned = Chunk();
    }
    visit(open_.view());
  }
  void forEach(std::invocable<std::string_view> auto visit) const {
    for (const Piece& piece : closed_) visit(piece.bytes);
    visit(open_.view());
  }
  /// All the bytes in one place.
  Chunk join(Pacer& pacer) &&;

 private:
  struct Piece {
    std::string_view bytes;
    /// Empty if the bytes are borrowed.
    Chunk owned;
  };

  void closeOpenPiece();

  std::vector<Piece> closed_;
  std::size_t closedBytes_ = 0;
  Chunk open_;
};

}  // namespace dictum::store::rdb
