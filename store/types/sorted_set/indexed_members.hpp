#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "dict/dict.hpp"
#include "store/keyspace/environment.hpp"
#include "store/keyspace/name.hpp"
#include "store/keyspace/object.hpp"
#include "store/keyspace/pacer.hpp"
#include "store/memory/heap.hpp"
#include "store/types/packed/names.hpp"
#include "store/types/sorted_set/member_record.hpp"
#include "store/types/sorted_set/member_tree.hpp"
#include "store/types/sorted_set/order.hpp"
#include "store/types/sorted_set/rank_sample.hpp"

namespace dictum::store {

/// The large form of a sorted set: a dict owns the members and finds them by name, and a tree keeps the same
/// members in order.
///
/// Invariants:
/// - Both hold the same records, and `recordBytes_` is the sum of their sizes.
/// - A record that the tree hides is shown to nobody, although the dict still has it.
/// - While the set is pinned, no read moves the dict's rehash, as a job may be halfway through a chain.
class IndexedMembers final : public Object {
  struct Traits : NameTraits {
    using Entry = MemberRecord;

    static Key key(const MemberRecord& record) noexcept { return record.member(); }
    static void release(MemberRecord* record) noexcept { MemberRecord::destroy(record); }
  };

 public:
  using Records = Dict<Traits, heap::BucketMemory>;

  explicit IndexedMembers(const SipHash& hasher) noexcept : records_(Traits{{hasher}}) {}

  const MemberTree& order() const noexcept { return order_; }
  /// For prefetching and measuring only.
  const Records& records() const noexcept { return records_; }

  const MemberRecord* find(Name member) noexcept {
    if (records_.rehashing() && !pinned()) [[unlikely]]
      records_.rehash(1);
    const MemberRecord* record = std::as_const(records_).find(member.bytes, hashOf(member));
    return record && order_.hides(*record) ? nullptr : record;
  }
  /// Returns the score that the member had.
  std::optional<double> set(Name member, double score) noexcept;
  bool remove(Name member) noexcept;
  /// It finishes the rehash at once, so it is for a set that is being built.
  void reserve(std::size_t count) noexcept;
  /// Adds members, quickest if each goes beyond the end that `direction` leads to. Stops and returns false at
  /// one that is not new.
  [[nodiscard]] bool addNew(std::span<const ScoredMember> members, Direction direction) noexcept;
  /// Fills an empty set with the `count` different members that `produce` passes, in order, to the visitor
  /// that it is given. Their bytes must last until this returns.
  void appendAll(std::size_t count, Pacer& pacer, auto produce) {
    reserve(count);
    std::array<ScoredMember, names::batchSize> batch;
    std::size_t filled = 0;
    produce([&](ScoredMember each) {
      batch[filled++] = each;
      if (filled == batch.size() || each.member.size() > Pacer::bytesPerElement)
        appendBatch({batch.data(), std::exchange(filled, 0)}, pacer);
    });
    appendBatch({batch.data(), filled}, pacer);
  }
  /// Fills an empty set with a range of another.
  void appendFrom(const IndexedMembers& source, RankRange range, Pacer& pacer);
  void remove(RankRange range) noexcept;
  /// Makes a range look removed, in constant time. Until `removeHidden`, the set may only be read or deleted.
  void hide(RankRange range) noexcept { order_.hide(range); }
  /// The set may be read at each of the pacer's steps.
  void removeHidden(Pacer& pacer);

  void forEach(RankRange range, Direction direction, std::invocable<ScoredMember> auto visit) const {
    order_.forEachWhile(range, direction, [&](const MemberRecord& record) {
      visit(record.value());
      return true;
    });
  }

  Cursor scan(Cursor cursor, std::invocable<ScoredMember> auto visit) const {
    if (!order_.hidesAny()) [[likely]]
      return records_.scan(cursor, [&](const MemberRecord& record) { visit(record.value()); });
    // If `visit` yields, hidden records may leave the chain meanwhile.
    std::vector<const MemberRecord*> shown;
    const Cursor next = scanPastHidden(cursor, shown);
    for (const MemberRecord* record : shown) visit(record->value());
    return next;
  }

  /// Any member, each with the same chance. The set must not be empty.
  const MemberRecord& draw(Random& random) noexcept {
    if (pinned() || order_.hidesAny()) [[unlikely]]
      return drawWithoutRehash(random);
    return *records_.randomEntry(random);
  }

  /// Visits `count` different members, which is fewer than all. Every such choice is equally likely.
  void sample(std::size_t count, Random& random, Pacer& pacer, std::invocable<ScoredMember> auto visit) {
    // The dict is quicker for a few, but it makes its whole choice in one go and may move its rehash.
    constexpr std::size_t few = 1024;
    if (count > few || pinned() || order_.hidesAny()) {
      sampleRanks(count, size(), random, pacer, [&](std::size_t rank) { visit(order_.at(rank).value()); });
      return;
    }
    std::vector<MemberRecord*> chosen(count);
    for (const MemberRecord* record : records_.sample(chosen, random)) visit(record->value());
  }

  std::size_t size() const noexcept override { return order_.size(); }
  std::size_t memoryUsage() const noexcept override;
  std::unique_ptr<Object> clone(Pacer& pacer) const override;
  /// Clients know the large form by the name that it has in Redis.
  std::string_view encoding() const noexcept override { return "skiplist"; }
  Cursor relocateSome(Cursor cursor, Relocator& relocator) noexcept override;
  std::optional<DictStatistics> dictStatistics() const override { return records_.statistics(); }
  bool needsRehash() const noexcept override { return isLargeAndRehashing(records_); }
  bool rehashSome() noexcept override { return continueRehash(records_); }
  void prefetchBucket(std::uint64_t hash) const noexcept override { records_.prefetchBucket(hash); }
  void prefetchMember(std::uint64_t hash) const noexcept override;

 private:
  const SipHash& hasher() const noexcept { return records_.traits().hasher; }
  std::uint64_t hashOf(Name member) const noexcept { return member.hashedBy(hasher()); }
  /// Puts a new record in the dict, and not yet in the tree.
  MemberRecord& fill(Records::Slot& slot, ScoredMember value) noexcept;
  void appendBatch(std::span<const ScoredMember> batch, Pacer& pacer);
  Cursor scanPastHidden(Cursor cursor, std::vector<const MemberRecord*>& shown) const;
  const MemberRecord& drawWithoutRehash(Random& random) const noexcept;
  /// For records that the tree has let go: takes them out of the dict too, and releases them.
  void drop(std::span<MemberRecord*> erased) noexcept;
  void release(MemberRecord* record) noexcept;

  Records records_;
  std::size_t recordBytes_ = 0;
  MemberTree order_;
};

}  // namespace dictum::store
