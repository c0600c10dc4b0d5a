#pragma once

#include <cstddef>

namespace dictum::store {

/// Is offered blocks of the heap, and moves those that it would rather have elsewhere.
class Relocator {
 public:
  virtual ~Relocator() = default;

  /// Returns where the block is then. It must be one that can be copied byte by byte.
  template <class T>
  [[nodiscard]] T* offer(T* block, std::size_t bytes) noexcept {
    void* moved = relocate(block, bytes);
    ++offers_;
    if (moved != block) {
      ++moves_;
      bytesMoved_ += bytes;
    }
    return static_cast<T*>(moved);
  }

  std::size_t offers() const noexcept { return offers_; }
  std::size_t moves() const noexcept { return moves_; }
  std::size_t bytesMoved() const noexcept { return bytesMoved_; }

 private:
  virtual void* relocate(void* block, std::size_t bytes) noexcept = 0;

  std::size_t offers_ = 0;
  std::size_t moves_ = 0;
  std::size_t bytesMoved_ = 0;
};

}  // namespace dictum::store
