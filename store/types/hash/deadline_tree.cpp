#include "store/types/hash/deadline_tree.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <span>
#include <utility>

namespace dictum::store {

DeadlineTree::Range DeadlineTree::findDue(Millis now) noexcept {
  assert(earliest() < now);
  // Where both children are due, a counter chooses. That spreads a mass expiry over the whole dict: emptying
  // it from one end would leave long chains at the other when it shrinks.
  std::uint64_t turns = searches_++;
  Range range{0, UINT64_MAX};
  for (std::size_t node = root; node < rangeCount(); turns /= 2) {
    node = 2 * node + turns % 2;
    if (nodes_[node] >= now) node ^= 1;
    const std::uint64_t middle = range.first + (range.last - range.first) / 2;
    range = node % 2 == 0 ? Range{range.first, middle} : Range{middle + 1, range.last};
  }
  return range;
}

void DeadlineTree::setBound(Range range, Millis bound) noexcept {
  std::size_t node = leafOf(range.first);
  assert(node == leafOf(range.last));
  nodes_[node] = bound;
  for (; node > root; node /= 2) nodes_[node / 2] = std::min(nodes_[node], nodes_[node ^ 1]);
}

void DeadlineTree::copyFrom(const DeadlineTree& other, Pacer& pacer) {
  constexpr std::size_t nodesPerStep = 4096;
  nodes_.clear();
  nodes_.reserve(other.nodes_.size());
  for (std::span rest(other.nodes_); !rest.empty();) {
    const std::span piece = rest.first(std::min(rest.size(), nodesPerStep));
    nodes_.insert(nodes_.end(), piece.begin(), piece.end());
    rest = rest.subspan(piece.size());
    pacer.stepBytes(piece.size_bytes());
  }
}

void DeadlineTree::resize(std::size_t ranges) {
  // Each level of the tree holds the bounds for its own number of ranges. So a smaller tree is the top of
  // this one, and in a larger one each new node starts with its parent's bound.
  std::vector<Millis> resized(2 * std::bit_ceil(ranges));
  const std::size_t kept = std::min(resized.size(), nodes_.size());
  std::copy_n(nodes_.begin(), kept, resized.begin());
  for (std::size_t node = kept; node < resized.size(); ++node) resized[node] = resized[node / 2];
  nodes_ = std::move(resized);
}

}  // namespace dictum::store
