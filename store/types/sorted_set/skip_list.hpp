#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "store/types/sorted_set/order.hpp"

namespace dictum::store {

class SkipNode;

/// A forward pointer: from one node to the next that is tall enough to have this level.
struct SkipLink {
  SkipNode* next = nullptr;
  /// How many ranks further on `next` is. Without a `next`, neither this nor `hint` means anything.
  std::uint32_t span = 0;
  /// The score of `next`, rounded. A search can mostly tell from it that `next` is too far, without a cache
  /// miss.
  float hint = 0;
};

/// A member in one allocation: this header, a link for each level, and the member's bytes.
class SkipNode {
 public:
  static constexpr unsigned maxHeight = 32;

  /// The low bits of `randomBits` decide the height: half of the nodes of each level reach the next.
  [[nodiscard]] static SkipNode* create(ScoredMember value, std::uint64_t randomBits) noexcept;
  static void destroy(SkipNode* node) noexcept;

  double score() const noexcept { return score_; }
  std::string_view member() const noexcept {
    return {reinterpret_cast<const char*>(links() + height_), memberSize_};
  }
  ScoredMember value() const noexcept { return {member(), score_}; }
  /// Null at either end.
  SkipNode* neighbour(Direction direction) const noexcept {
    return direction == Direction::Ascending ? links()->next : previous_;
  }
  std::size_t memoryUsage() const noexcept;

 private:
  friend class SkipList;

  SkipNode() = default;

  const SkipLink* links() const noexcept { return reinterpret_cast<const SkipLink*>(this + 1); }
  SkipLink* links() noexcept { return reinterpret_cast<SkipLink*>(this + 1); }

  double score_ = 0;
  SkipNode* previous_ = nullptr;
  std::size_t memberSize_ : 56 = 0;
  std::size_t height_ : 8 = 0;
};

/// Nodes in order, each found by value or by rank in logarithmic time. The list does not own them.
///
/// Invariants:
/// - Every level is in strictly ascending order of score and then member.
/// - A link's `span` is the difference in rank between its two ends, so 1 at the lowest level.
/// - A node's `previous_` is the node before it at the lowest level.
/// - The levels from `height_` up are empty.
class SkipList {
 public:
  std::size_t size() const noexcept { return size_; }
  /// Null if the list is empty.
  SkipNode* front() const noexcept { return head_.front().next; }
  /// `rank` must be below the size.
  SkipNode& at(std::size_t rank) const noexcept;
  /// How many nodes are below a place.
  std::size_t countBelow(ScoreCut cut) const noexcept;
  std::size_t countBelow(const LexCut& cut) const noexcept;
  std::size_t countBelow(const SkipNode& node) const noexcept;

  /// No node of the list may have the same member.
  void link(SkipNode& node) noexcept;
  void unlink(SkipNode& node) noexcept;
  void rescore(SkipNode& node, double score) noexcept;
  /// Updates the links to a node that compaction has moved. It does not read `from`.
  void moved(const SkipNode* from, SkipNode& to) noexcept;
  /// Takes out a run of nodes, which must not be empty, and returns the first. They stay linked in ascending
  /// order.
  SkipNode* unlink(RankRange range) noexcept;

 private:
  /// A place between two nodes.
  struct Path {
    /// For each level in use, the link that crosses the place, and the number of nodes up to that link's
    /// start.
    std::array<SkipLink*, SkipNode::maxHeight> links;
    std::array<std::uint32_t, SkipNode::maxHeight> ranks;
    SkipNode* previous;
  };

  /// Goes down from the top, along each link that `follows(link, rank)` approves.
  Path descend(auto follows) const noexcept;
  Path pathTo(const SkipNode& node) const noexcept { return pathTo(node, &node); }
  /// For a node that has moved, to which the links still point at its old `address`.
  Path pathTo(const SkipNode& node, const SkipNode* address) const noexcept;
  Path pathTo(std::size_t rank) const noexcept;
  void unlinkAt(const Path& path) noexcept;

  std::uint32_t size_ = 0;
  /// The levels in use; at least one.
  unsigned height_ = 1;
  std::array<SkipLink, SkipNode::maxHeight> head_;
};

}  // namespace dictum::store
