#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "dict/dict.hpp"
#include "store/keyspace/name.hpp"
#include "store/keyspace/object.hpp"
#include "store/memory/heap.hpp"
#include "store/types/sorted_set/member_record.hpp"
#include "store/types/sorted_set/member_tree.hpp"
#include "store/types/sorted_set/order.hpp"

namespace dictum::store {

/// The large form of a sorted set: a dict owns the members and finds them by name, and a tree keeps the same
/// members in order.
///
/// Invariants: both hold the same records, and `recordBytes_` is the sum of their sizes.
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
  /// For scanning, sampling and prefetching only.
  const Records& records() const noexcept { return records_; }
  Records& records() noexcept { return records_; }

  const MemberRecord* find(Name member) noexcept { return records_.find(member.bytes, hashOf(member)); }
  /// Returns the score that the member had.
  std::optional<double> set(Name member, double score) noexcept;
  bool remove(Name member) noexcept;
  /// It finishes the rehash at once, so it is for a set that is being built.
  void reserve(std::size_t count) noexcept;
  /// Adds members, quickest if each goes beyond the end that `direction` leads to. Stops and returns false at
  /// one that is not new.
  [[nodiscard]] bool addNew(std::span<const ScoredMember> members, Direction direction) noexcept;
  /// Adds members of another set, which must all be new.
  void appendFrom(const IndexedMembers& source, RankRange range) noexcept;
  void remove(RankRange range) noexcept;
  void forEach(RankRange range, Direction direction, std::invocable<ScoredMember> auto visit) const {
    order_.forEachWhile(range, direction, [&](const MemberRecord& record) {
      visit(record.value());
      return true;
    });
  }

  std::size_t size() const noexcept override { return records_.size(); }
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
  void release(MemberRecord* record) noexcept;

  Records records_;
  std::size_t recordBytes_ = 0;
  MemberTree order_;
};

}  // namespace dictum::store
