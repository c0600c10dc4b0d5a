#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "protocol/buffer.hpp"

namespace dictum::protocol {

/// Bytes that may come to hundreds of MB, kept in pieces so that none is ever copied to make room. They are
/// written through `last`, a buffer that is set aside and begun anew whenever it is full.
///
/// Invariants: no piece in `full_` is empty, and `fullBytes_` is the sum of their sizes.
class Pieces {
 public:
  /// `afterPiece` is called whenever a piece has been set aside. It may throw.
  Pieces(std::size_t pieceBytes, std::function<void()> afterPiece);
  Pieces(const Pieces&) = delete;
  Pieces& operator=(const Pieces&) = delete;

  Buffer& last() noexcept { return last_; }
  std::size_t size() const noexcept { return fullBytes_ + last_.size(); }

  /// Keeps only the first `size` bytes.
  void truncate(std::size_t size) noexcept;
  /// Puts the few bytes from `tail` on before the byte at `to`.
  void moveTail(std::size_t tail, std::size_t to);
  /// Hands over all pieces, of which none is empty.
  std::vector<Buffer> take();

 private:
  friend Buffer;
  void beginPiece(std::size_t bytes);
  void setLastAside();

  std::size_t pieceBytes_;
  std::function<void()> afterPiece_;
  std::vector<Buffer> full_;
  std::size_t fullBytes_ = 0;
  Buffer last_;
};

}  // namespace dictum::protocol
