#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <span>
#include <string_view>

#include "protocol/buffer.hpp"

namespace dictum::server {

/// A place in a stream: the number of bytes before it.
using Offset = std::uint64_t;

/// The latest bytes of a stream, which any number of readers take from their own offsets.
///
/// Invariant: the first block starts at `begin`, and each other where the one before it ends. `heldBytes_` is
/// their capacity.
class Backlog {
 public:
  static constexpr std::size_t blockBytes = std::size_t{64} << 10;

  explicit Backlog(Offset start = 0) noexcept : begin_(start), end_(start) {}

  Offset begin() const noexcept { return begin_; }
  Offset end() const noexcept { return end_; }
  std::size_t size() const noexcept { return end_ - begin_; }
  std::size_t memoryUsage() const noexcept { return heldBytes_ + (spare_ ? blockBytes : 0); }

  void append(std::string_view bytes) {
    if (bytes.size() >= room_.size()) [[unlikely]] {
      appendAcrossBlocks(bytes);
      return;
    }
    fill(bytes);
  }

  /// Keeps the piece as a block, and so copies nothing.
  void append(const protocol::SharedPiece& piece);

  /// Fills `pieces` with views of the bytes from `offset` on, which is at least `begin`, and returns those
  /// that it has filled.
  std::span<const std::string_view> read(Offset offset, std::span<std::string_view> pieces) const noexcept;
  /// Frees the blocks that end at or before `offset`.
  void dropBefore(Offset offset) noexcept;

 private:
  using Bytes = std::array<char, blockBytes>;

  /// It has bytes of its own, or shared ones.
  struct Block {
    const char* data() const noexcept { return own ? own->data() : shared->view().data(); }
    std::size_t capacity() const noexcept { return own ? blockBytes : shared->capacity(); }

    Offset start;
    std::unique_ptr<Bytes> own;
    protocol::SharedPiece shared;
  };

  Offset endOf(std::size_t block) const noexcept {
    return block + 1 < blocks_.size() ? blocks_[block + 1].start : end_;
  }

  void fill(std::string_view bytes) noexcept {
    room_ = room_.subspan(bytes.copy(room_.data(), bytes.size()));
    end_ += bytes.size();
  }
  void appendAcrossBlocks(std::string_view bytes);

  std::deque<Block> blocks_;
  std::size_t heldBytes_ = 0;
  std::span<char> room_;
  /// A stream that is read as fast as it is written allocates nothing.
  std::unique_ptr<Bytes> spare_;
  Offset begin_;
  Offset end_;
};

}  // namespace dictum::server
