#pragma once

#include <cstddef>

namespace dictum::store {

/// Is offered blocks of memory, and moves those that it would rather have elsewhere.
class Relocator {
 public:
  virtual ~Relocator() = default;

  /// For a block of `heap::allocate` that can be copied byte by byte. Returns where it is then.
  template <class T>
  [[nodiscard]] T* offer(T* block, std::size_t bytes) noexcept {
    return static_cast<T*>(counted(block, relocate(block, bytes), bytes));
  }
  /// The same for a block of `slabs::allocate`.
  template <class T>
  [[nodiscard]] T* offerSlabBlock(T* block, std::size_t bytes) noexcept {
    return static_cast<T*>(counted(block, relocateSlabBlock(block, bytes), bytes));
  }

  std::size_t offers() const noexcept { return offers_; }
  std::size_t moves() const noexcept { return moves_; }
  std::size_t bytesMoved() const noexcept { return bytesMoved_; }

 private:
  virtual void* relocate(void* block, std::size_t bytes) noexcept = 0;
  virtual void* relocateSlabBlock(void* block, std::size_t bytes) noexcept = 0;

  void* counted(const void* block, void* moved, std::size_t bytes) noexcept {
    ++offers_;
    if (moved != block) {
      ++moves_;
      bytesMoved_ += bytes;
    }
    return moved;
  }

  std::size_t offers_ = 0;
  std::size_t moves_ = 0;
  std::size_t bytesMoved_ = 0;
};

}  // namespace dictum::store
