#pragma once

#include <concepts>
#include <cstddef>
#include <memory>
#include <vector>

#include "dict/dict.hpp"
#include "dict/prefetch.hpp"
#include "store/keyspace/name.hpp"
#include "store/keyspace/pacer.hpp"
#include "store/memory/heap.hpp"
#include "store/types/sorted_set/order.hpp"

namespace dictum::store {

/// Copies of the members that a command collects before it sorts them, and lists or stores them. It grows a
/// block at a time and never moves a member, so no addition is slow however many there are.
///
/// Invariants:
/// - The members are linked from `first_` to `last_` in the order in which they were added.
/// - `order_` is empty until the first sort, and from then on has the `size_` members that are kept.
class GatheredMembers {
 public:
  struct Member : ScoredMember {
    /// In a geo search, how far it is from the centre.
    double distance;
    Member* next;
  };

  struct IndexTraits : NameTraits {
    using Entry = Member;

    static Key key(const Member& each) noexcept { return each.member; }
    static void release(Member*) noexcept {}
  };
  /// For finding gathered members by name. It owns none of them.
  using Index = Dict<IndexTraits, heap::BucketMemory>;

  std::size_t size() const noexcept { return size_; }
  /// No member has more bytes.
  std::size_t longest() const noexcept { return longest_; }

  /// Not after a sort.
  Member& add(ScoredMember value, double distance = 0);

  /// Puts them in the order of a sorted set.
  void sortByScore(Pacer& pacer);
  /// Keeps the first `most`. Members that are equally far are in the order of a sorted set.
  void sortByDistance(Direction direction, std::size_t most, Pacer& pacer);
  /// Makes each member's distance, in that unit, its score.
  void scoreByDistance(double unit, Pacer& pacer);

  /// In the order of the last sort, or else as they were added.
  void forEach(std::invocable<const Member&> auto visit) const { forEachMutable(visit); }

 private:
  /// A member with what it is sorted by, so that few comparisons need to read the member itself.
  struct Keyed {
    double key;
    Member* member;
  };

  void forEachMutable(auto visit) const {
    constexpr std::size_t ahead = 8;
    Member* linked = first_;
    for (std::size_t index = 0; index < size_; ++index) {
      if (index + ahead < order_.size()) {
        prefetch(order_[index + ahead].member);
        prefetch(order_[index + ahead].member + 1);
      }
      Member* const member = order_.empty() ? linked : order_[index].member;
      linked = member->next;
      visit(*member);
    }
  }

  void sort(auto keyOf, std::size_t most, Pacer& pacer);
  void addBlock(std::size_t leastBytes);

  // NOLINTNEXTLINE(modernize-avoid-c-arrays): a vector would fill the block with zeros.
  std::vector<std::unique_ptr<char[]>> blocks_;
  char* free_ = nullptr;
  std::size_t freeBytes_ = 0;
  Member* first_ = nullptr;
  Member* last_ = nullptr;
  std::size_t size_ = 0;
  std::size_t longest_ = 0;
  std::vector<Keyed> order_;
};

}  // namespace dictum::store
