#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "protocol/buffer.hpp"

namespace dictum::server {

/// Buffers that connections borrow for a turn, so that an idle one holds none and a busy one allocates none.
/// The one that was used last, and so is in the cache, goes out first.
class BufferPool {
 public:
  /// Gives `buffer` a block from the pool, and keeps its content, unless it has one as large.
  void lendTo(protocol::Buffer& buffer) {
    if (buffer.capacity() >= smallest) return;
    protocol::Buffer block;
    if (spare_.empty()) {
      block.prepare(smallest);
    } else {
      block = std::move(spare_.back());
      spare_.pop_back();
      bytes_ -= block.capacity();
      unused_ = std::min(unused_, spare_.size());
    }
    block.append(buffer.view());
    buffer.swap(block);
  }

  /// Takes the block of a buffer that is empty or nearly so, and leaves it with only its content.
  void takeBackFrom(protocol::Buffer& buffer) {
    if (buffer.size() > smallest / 8 || (buffer.capacity() < smallest && !buffer.empty())) return;
    protocol::Buffer block;
    block.append(buffer.view());
    buffer.swap(block);
    if (block.capacity() < smallest || block.capacity() > largest || bytes_ + block.capacity() > maxBytes)
      return;
    block.clear();
    bytes_ += block.capacity();
    spare_.push_back(std::move(block));
  }

  /// Frees the blocks that nobody has needed since the last call.
  void trim() {
    const auto end = spare_.begin() + static_cast<std::ptrdiff_t>(unused_);
    std::for_each(spare_.begin(), end, [this](const protocol::Buffer& block) { bytes_ -= block.capacity(); });
    spare_.erase(spare_.begin(), end);
    unused_ = spare_.size();
  }

  std::size_t spareBytes() const noexcept { return bytes_; }

  static constexpr std::size_t smallest = std::size_t{32} << 10;

 private:
  /// Every small request would borrow a larger block in turn, and so keep it from being trimmed.
  static constexpr std::size_t largest = std::size_t{512} << 10;
  static constexpr std::size_t maxBytes = std::size_t{32} << 20;

  std::vector<protocol::Buffer> spare_;
  std::size_t bytes_ = 0;
  std::size_t unused_ = 0;
};

}  // namespace dictum::server
