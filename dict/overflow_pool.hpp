#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "dict/bucket.hpp"

namespace dictum::detail {

/// The buckets that one table's full buckets link to, and its forks lead to.
///
/// They come in equal chunks and are numbered, so that sampling can pick one without walking a chain.
/// The owner passes the same `memory` to every call, and releases every chunk before the pool goes.
class OverflowPool {
 public:
  OverflowPool() = default;
  explicit OverflowPool(unsigned chunkBits) noexcept : chunkBits_(static_cast<std::uint8_t>(chunkBits)) {}

  /// How many buckets have ever been handed out. Those given back since are empty.
  std::size_t size() const noexcept { return used_; }
  std::size_t bytes() const noexcept { return chunkCount_ * chunkBytes() + directoryBytes(chunkCapacity_); }

  Bucket& operator[](std::size_t number) const noexcept {
    return chunks_[number >> chunkBits_][number & ((std::size_t{1} << chunkBits_) - 1)];
  }

  /// An empty bucket, or null if there is no memory for one.
  Bucket* take(const auto& memory) noexcept {
    if (Bucket* bucket = free_) {
      free_ = bucket->next();
      return std::construct_at(bucket);
    }
    if (used_ >> chunkBits_ == chunkCount_ && !addChunk(memory)) return nullptr;
    return std::construct_at(&(*this)[used_++]);
  }

  void giveBack(Bucket* bucket) noexcept {
    std::construct_at(bucket)->link(free_);
    free_ = bucket;
  }

  /// Frees one chunk of a pool that no chain uses any more. Returns false if there was none left.
  bool releaseChunk(const auto& memory) noexcept {
    used_ = 0;
    free_ = nullptr;
    if (chunkCount_ == 0) return false;
    memory.deallocate(chunks_[--chunkCount_], chunkBytes());
    if (chunkCount_ == 0) replaceDirectory(memory, nullptr, 0);
    return true;
  }

 private:
  std::size_t chunkBytes() const noexcept { return sizeof(Bucket) << chunkBits_; }
  static std::size_t directoryBytes(std::size_t chunks) noexcept { return chunks * sizeof(Bucket*); }

  bool addChunk(const auto& memory) noexcept {
    auto* chunk = static_cast<Bucket*>(memory.allocate(chunkBytes()));
    if (!chunk) return false;
    if (chunkCount_ == chunkCapacity_) {
      const std::uint32_t capacity = std::max(8U, 2 * chunkCapacity_);
      auto* directory = static_cast<Bucket**>(memory.allocate(directoryBytes(capacity)));
      if (!directory) {
        memory.deallocate(chunk, chunkBytes());
        return false;
      }
      std::copy_n(chunks_, chunkCount_, directory);
      replaceDirectory(memory, directory, capacity);
    }
    chunks_[chunkCount_++] = chunk;
    return true;
  }

  void replaceDirectory(const auto& memory, Bucket** directory, std::uint32_t capacity) noexcept {
    if (chunks_) memory.deallocate(static_cast<void*>(chunks_), directoryBytes(chunkCapacity_));
    chunks_ = directory;
    chunkCapacity_ = capacity;
  }

  Bucket** chunks_ = nullptr;
  Bucket* free_ = nullptr;
  std::size_t used_ = 0;
  std::uint32_t chunkCount_ = 0;
  std::uint32_t chunkCapacity_ = 0;
  std::uint8_t chunkBits_ = 0;
};

}  // namespace dictum::detail
