#pragma once

#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

namespace dictum::commands::streams {

/// Items in the order in which they were added. Unlike a vector, it never copies or frees millions at once;
/// unlike a deque, it allocates nothing while it is empty.
template <class Item>
class ChunkedQueue {
 public:
  bool empty() const noexcept { return last_.empty(); }
  const Item& back() const noexcept { return last_.back(); }

  void add(const Item& item) {
    if (last_.size() == last_.capacity()) makeRoom();
    last_.push_back(item);
  }

  void forEach(std::invocable<const Item&> auto visit) const {
    for (const Chunk& chunk : full_)
      for (const Item& item : chunk) visit(item);
    for (const Item& item : last_) visit(item);
  }

  /// These two visit all items, and free them on the way.
  void drain(std::invocable<const Item&> auto visit) {
    for (Chunk& chunk : std::exchange(full_, {}))
      for (const Item& item : std::exchange(chunk, {})) visit(item);
    for (const Item& item : std::exchange(last_, {})) visit(item);
  }
  void drainBackwards(std::invocable<const Item&> auto visit) {
    for (; !last_.empty(); last_.pop_back()) visit(last_.back());
    for (; !full_.empty(); full_.pop_back())
      for (Chunk& chunk = full_.back(); !chunk.empty(); chunk.pop_back()) visit(chunk.back());
  }

 private:
  using Chunk = std::vector<Item>;

  void makeRoom() {
    constexpr std::size_t firstChunk = 16;
    constexpr std::size_t laterChunk = 512;
    if (!last_.empty()) full_.push_back(std::exchange(last_, {}));
    last_.reserve(full_.empty() ? firstChunk : laterChunk);
  }

  std::vector<Chunk> full_;
  Chunk last_;
};

}  // namespace dictum::commands::streams
