#pragma once

#include <cstddef>
#include <functional>
#include <optional>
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
  /// The same for `Reply::mark`, whose caller may come back to this place with `truncate` or `moveTail`.
  std::size_t mark() noexcept {
    frontMarked_ = frontMarked_ || size() == 0;
    return size();
  }
  /// The first byte, unless there is none yet or a writer may still come back to it.
  std::optional<char> finalFirstByte() const noexcept;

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
  bool frontMarked_ = false;
};

}  // namespace dictum::protocol
