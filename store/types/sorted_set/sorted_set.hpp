#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

#include "dict/cursor.hpp"
#include "store/keyspace/value.hpp"
#include "store/types/packed/choice.hpp"
#include "store/types/sorted_set/gathered_members.hpp"
#include "store/types/sorted_set/indexed_members.hpp"
#include "store/types/sorted_set/order.hpp"
#include "store/types/sorted_set/packed_members.hpp"

namespace dictum::store {

/// A sorted set: packed in the entry while it is small, and indexed once it has outgrown the limits.
///
/// A visitor must not change the set, and the bytes of the member that it is shown last only for that call.
/// No score that is passed in may be NaN, and no member may lie in the set's own memory.
class SortedSet : public TypedValue<Type::SortedSet> {
 public:
  using TypedValue::TypedValue;

  static constexpr bool vanishesWhenEmpty = true;

  struct Standing {
    std::size_t rank;
    double score;
  };

  std::size_t size() const noexcept { return indexed() ? indexed()->size() : packed().size(); }
  std::optional<double> score(Name member) const noexcept;
  std::optional<Standing> standing(Name member) const noexcept;

  RankRange ranksOf(const ScoreRange& range) const noexcept;
  /// If the scores are not all equal, the result is unspecified, but is a valid range.
  RankRange ranksOf(const LexRange& range) const noexcept;

  /// `range` must lie within the set.
  void forEach(RankRange range, Direction direction, std::invocable<ScoredMember> auto visit) const {
    if (range.count == 0) return;
    if (const IndexedMembers* members = indexed())
      members->forEach(range, direction, visit);
    else
      packed().forEach(range, direction, visit);
  }
  void forEach(std::invocable<ScoredMember> auto visit) const {
    forEach({0, size()}, Direction::Ascending, visit);
  }

  /// Goes up through a range until `visit` returns false. Returns whether it never did.
  bool forEachWhile(RankRange range, std::predicate<ScoredMember> auto visit) const {
    if (const IndexedMembers* members = indexed())
      return members->order().forEachWhile(range, Direction::Ascending,
                                           [&](const MemberRecord& record) { return visit(record.value()); });
    return packed().forEachWhile(range, visit);
  }
  void forEachWhile(std::predicate<ScoredMember> auto visit) const { forEachWhile({0, size()}, visit); }

  /// Goes down from the member below rank `end` until `visit` returns false.
  void forEachBelowWhile(std::size_t end, std::predicate<ScoredMember> auto visit) const {
    if (end == 0) return;
    if (const IndexedMembers* members = indexed()) {
      members->order().forEachWhile({0, end}, Direction::Descending,
                                    [&](const MemberRecord& record) { return visit(record.value()); });
    } else {
      const PackedMembers::Index index(packed(), {0, end});
      while (end > 0 && index[end - 1].decode(visit)) --end;
    }
  }

  /// One step of a pass, with the guarantees of a dict's scan. A small set is reported whole.
  Cursor scan(Cursor cursor, std::invocable<ScoredMember> auto visit) const {
    if (const IndexedMembers* members = indexed()) return members->scan(cursor, visit);
    forEach(visit);
    return 0;
  }

  /// Draws members, each with exactly the same chance every time, until `visit` returns false. The set must
  /// not be empty.
  void drawWhile(std::predicate<ScoredMember> auto visit) const {
    Random& random = environment().random;
    if (IndexedMembers* members = indexed()) {
      while (visit(members->draw(random).value())) continue;
      return;
    }
    const PackedMembers::Index index(packed(), {0, size()});
    const std::size_t count = size();
    while (index[drawIndex(count, random)].decode(visit)) continue;
  }

  /// Visits `count` different members, or all if there are no more. Every such choice is equally likely.
  void sample(std::size_t count, std::invocable<ScoredMember> auto visit) const {
    Random& random = environment().random;
    if (IndexedMembers* members = indexed(); members && count < size()) {
      members->sample(count, random, environment().pacer, visit);
      return;
    }
    Choice choice(count, size(), random);
    forEach([&](ScoredMember each) {
      if (choice.takesNext()) visit(each);
    });
  }

  /// Adds the member or changes its score. Returns the score that it had.
  std::optional<double> set(Name member, double score);
  /// Fills a new set with different members that are in order.
  void fill(const GatheredMembers& members, Pacer& pacer);
  /// Fills a new set with a range of another.
  void fill(const SortedSet& source, RankRange range, Pacer& pacer);
  /// For loading: adds a batch of members, of `expected` in all, and may reorder the span. Returns false on a
  /// duplicate, after which the set must be deleted.
  [[nodiscard]] bool addNew(std::span<ScoredMember> members, std::size_t expected);
  /// Converts to the large form unless the small one can hold that many members, of up to that many bytes.
  void reserve(std::size_t count, std::size_t longestMember = 0) {
    if (!indexed() && !fitsPacked(count, longestMember)) buildIndex();
  }

  bool remove(Name member) noexcept;
  /// `range` must lie within the set.
  void remove(RankRange range) noexcept;
  /// As `remove`, in constant time for the large form, which only hides the members. Returns that form if it
  /// has other members left: its `removeHidden` must then be called before the next change. A set with none
  /// left must be deleted.
  [[nodiscard]] IndexedMembers* beginToRemove(RankRange range) noexcept;

 private:
  IndexedMembers* indexed() const noexcept { return object<IndexedMembers>(); }
  PackedMembers packed() const noexcept { return PackedMembers(bytes()); }
  bool fitsPacked(std::size_t count, std::size_t longestMember) const noexcept;
  void buildIndex();
  /// Adds a new member that is above all others.
  void append(ScoredMember value);

  std::size_t countBelow(ScoreCut cut) const noexcept;
  std::size_t countBelow(const LexCut& cut) const noexcept;

  /// Replaces the pairs in `old`, a part of the bytes, by `added` bytes for the caller to fill. The set then
  /// has `count` members.
  char* splicePairs(std::string_view old, std::size_t added, std::size_t count) noexcept;
  void becomePairs(std::span<const ScoredMember> members);
  void insertPair(const char* at, ScoredMember value) noexcept;
  void rescorePair(const PackedMembers::Pair& old, const char* to, ScoredMember value) noexcept;
};

}  // namespace dictum::store
