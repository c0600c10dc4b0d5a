#include "protocol/buffer.hpp"

#include <algorithm>
#include <memory>

#include "protocol/pieces.hpp"

namespace dictum::protocol {

Buffer::~Buffer() {
  if (storage_) std::allocator<char>().deallocate(storage_, capacity());
}

void Buffer::insert(std::size_t offset, std::string_view bytes) {
  prepare(bytes.size());
  std::copy_backward(begin_ + offset, end_, end_ + bytes.size());
  std::ranges::copy(bytes, begin_ + offset);
  end_ += bytes.size();
}

void Buffer::moveTail(std::size_t tail, std::size_t to) {
  assert(to <= tail && tail <= size());
  const std::size_t bytes = size() - tail;
  // The shift puts the tail into the room behind the end, from where it is copied back.
  prepare(bytes);
  std::copy_backward(begin_ + to, end_, end_ + bytes);
  std::copy_n(end_, bytes, begin_ + to);
}

void Buffer::erase(std::size_t offset, std::size_t bytes) noexcept {
  assert(offset + bytes <= size());
  if (bytes > 0) end_ = std::copy(begin_ + offset + bytes, end_, begin_ + offset);
}

void Buffer::makeRoom(std::size_t bytes) {
  if (pieces_) {
    pieces_->beginPiece(bytes);
    return;
  }
  const std::size_t held = size();
  // Sliding to the front is worth it only if it moves no more than was consumed: that keeps the cost linear.
  if (held + bytes <= capacity() && held <= static_cast<std::size_t>(begin_ - storage_)) {
    end_ = std::copy(begin_, end_, storage_);
    begin_ = storage_;
    return;
  }
  constexpr std::size_t smallest = 256;
  reallocate(std::max({held + bytes, 2 * held, smallest}));
}

void Buffer::reallocate(std::size_t capacity) {
  Buffer larger;
  larger.storage_ = larger.begin_ = std::allocator<char>().allocate(capacity);
  larger.limit_ = larger.storage_ + capacity;
  larger.end_ = std::copy(begin_, end_, larger.storage_);
  swap(larger);
}

}  // namespace dictum::protocol
