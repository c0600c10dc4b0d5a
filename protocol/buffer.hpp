#pragma once

#include <cassert>
#include <cstddef>
#include <cstring>
#include <memory>
#include <string_view>
#include <utility>

namespace dictum::protocol {

class Pieces;

/// A queue of bytes in one piece of memory: written at the end, consumed from the front.
/// Views into it stay valid until the next call that may add room.
///
/// Invariant: `storage_ <= begin_ <= end_ <= limit_`.
class Buffer {
 public:
  Buffer() = default;
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    Buffer(std::move(other)).swap(*this);
    return *this;
  }
  ~Buffer();

  void swap(Buffer& other) noexcept {
    std::swap(storage_, other.storage_);
    std::swap(begin_, other.begin_);
    std::swap(end_, other.end_);
    std::swap(limit_, other.limit_);
  }

  std::string_view view() const noexcept { return {begin_, size()}; }
  std::size_t size() const noexcept { return end_ - begin_; }
  bool empty() const noexcept { return end_ == begin_; }
  std::size_t capacity() const noexcept { return limit_ - storage_; }
  /// How much can be written without growing.
  std::size_t room() const noexcept { return limit_ - end_; }

  /// Makes room for at least `bytes`, and returns where to write them. `commit` then takes the end of what
  /// was written.
  char* prepare(std::size_t bytes) {
    if (room() < bytes) [[unlikely]]
      makeRoom(bytes);
    return end_;
  }
  void commit(char* end) noexcept {
    assert(begin_ <= end && end <= limit_);
    end_ = end;
  }

  void append(std::string_view bytes) {
    if (bytes.empty()) return;
    std::memcpy(prepare(bytes.size()), bytes.data(), bytes.size());
    end_ += bytes.size();
  }

  /// Puts `bytes` before the byte at `offset` from the front.
  void insert(std::size_t offset, std::string_view bytes);
  /// Moves the bytes from `tail` on to before the byte at `to`.
  void moveTail(std::size_t tail, std::size_t to);
  /// Takes out that many bytes at `offset` from the front.
  void erase(std::size_t offset, std::size_t bytes) noexcept;
  /// Keeps only the first `size` bytes.
  void truncate(std::size_t size) noexcept {
    assert(size <= this->size());
    end_ = begin_ + size;
  }

  void consume(std::size_t bytes) noexcept {
    assert(bytes <= size());
    begin_ += bytes;
    if (empty()) clear();
  }
  void clear() noexcept { begin_ = end_ = storage_; }

  /// Null, unless this is the last of some pieces. That does not move with the bytes.
  Pieces* pieces() const noexcept { return pieces_; }

 private:
  friend Pieces;
  [[gnu::noinline]] void makeRoom(std::size_t bytes);
  void reallocate(std::size_t capacity);

  char* storage_ = nullptr;
  char* begin_ = nullptr;
  char* end_ = nullptr;
  char* limit_ = nullptr;
  Pieces* pieces_ = nullptr;
};

/// Bytes that several hold, on any thread, and nobody changes.
using SharedPiece = std::shared_ptr<const Buffer>;

}  // namespace dictum::protocol
