#pragma once

#include <bit>
#include <cassert>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <string_view>
#include <utility>

namespace dictum::store::rdb {

static_assert(std::endian::native == std::endian::little);

/// A buffer that grows at its end. Unlike a string, it never clears the room that it is about to write.
class Chunk {
 public:
  Chunk() = default;
  Chunk(Chunk&& other) noexcept { *this = std::move(other); }
  Chunk& operator=(Chunk&& other) noexcept {
    bytes_ = std::move(other.bytes_);
    size_ = std::exchange(other.size_, 0);
    capacity_ = std::exchange(other.capacity_, 0);
    return *this;
  }

  std::string_view view() const noexcept { return {bytes_.get(), size_}; }
  char* data() noexcept { return bytes_.get(); }
  std::size_t size() const noexcept { return size_; }
  bool empty() const noexcept { return size_ == 0; }
  std::size_t capacity() const noexcept { return capacity_; }

  void clear() noexcept { size_ = 0; }

  /// Where up to `bytes` more may be written. `commit` adds those that were.
  char* room(std::size_t bytes) {
    if (bytes > capacity_ - size_) [[unlikely]]
      grow(bytes);
    return bytes_.get() + size_;
  }
  void commit(std::size_t bytes) noexcept {
    assert(bytes <= capacity_ - size_);
    size_ += bytes;
  }

  void append(std::string_view bytes) { commit(bytes.copy(room(bytes.size()), bytes.size())); }
  void appendByte(std::uint64_t byte) { appendLittleEndian(static_cast<std::uint8_t>(byte)); }
  /// Only the lowest `width` bytes count.
  template <std::integral Number>
  void appendLittleEndian(Number number, std::size_t width = sizeof(Number)) {
    std::memcpy(room(sizeof number), &number, sizeof number);
    commit(width);
  }

 private:
  void grow(std::size_t added);

  std::unique_ptr<char[]> bytes_;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace dictum::store::rdb
