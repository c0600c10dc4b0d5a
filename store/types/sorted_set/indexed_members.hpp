#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include "dict/dict.hpp"
#include "store/keyspace/name.hpp"
#include "store/keyspace/object.hpp"
#include "store/memory/heap.hpp"
#include "store/types/sorted_set/order.hpp"
#include "store/types/sorted_set/skip_list.hpp"

namespace dictum::store {

/// The large form of a sorted set: a dict owns the nodes and finds them by member, and a skip list keeps the
/// same nodes in order.
///
/// Invariants: both hold the same nodes, and `nodeBytes_` is the sum of their sizes.
class IndexedMembers final : public Object {
  struct Traits : NameTraits {
    using Entry = SkipNode;

    static Key key(const SkipNode& node) noexcept { return node.member(); }
    static void release(SkipNode* node) noexcept { SkipNode::destroy(node); }
  };

 public:
  using Nodes = Dict<Traits, heap::BucketMemory>;

  explicit IndexedMembers(const SipHash& hasher) noexcept : nodes_(Traits{{hasher}}) {}

  const SkipList& order() const noexcept { return order_; }
  /// For scanning and sampling only.
  Nodes& nodes() noexcept { return nodes_; }

  const SkipNode* find(Name member) noexcept { return nodes_.find(member.bytes, hashOf(member)); }
  /// Returns the score that the member had.
  std::optional<double> set(Name member, double score) noexcept;
  bool remove(Name member) noexcept;
  /// It finishes the rehash at once, so it is for a set that is being built.
  void reserve(std::size_t count) noexcept;
  /// These two need a range that is not empty.
  void remove(RankRange range) noexcept;
  void forEach(RankRange range, Direction direction, std::invocable<ScoredMember> auto visit) const {
    const SkipNode* node = &order_.at(direction == Direction::Ascending ? range.first : range.end() - 1);
    for (std::size_t left = range.count; left > 0; --left, node = node->neighbour(direction))
      visit(node->value());
  }

  std::size_t size() const noexcept override { return nodes_.size(); }
  std::size_t memoryUsage() const noexcept override;
  std::unique_ptr<Object> clone() const override;
  std::string_view encoding() const noexcept override { return "skiplist"; }
  Cursor relocateSome(Cursor cursor, Relocator& relocator) noexcept override;
  std::optional<DictStatistics> dictStatistics() const override { return nodes_.statistics(); }
  bool needsRehash() const noexcept override { return isLargeAndRehashing(nodes_); }
  bool rehashSome() noexcept override { return continueRehash(nodes_); }
  void prefetchBucket(std::uint64_t hash) const noexcept override { nodes_.prefetchBucket(hash); }
  void prefetchMember(std::uint64_t hash) const noexcept override;

 private:
  std::uint64_t hashOf(Name member) const noexcept { return member.hashedBy(nodes_.traits().hasher); }
  void release(SkipNode* node) noexcept;

  Nodes nodes_;
  std::size_t nodeBytes_ = 0;
  SkipList order_;
};

}  // namespace dictum::store
