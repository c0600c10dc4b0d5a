#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "store/keyspace/entry.hpp"
#include "store/keyspace/pacer.hpp"
#include "store/types/stream/id.hpp"
#include "store/types/stream/id_index.hpp"

namespace dictum::store {

/// The order in which XREADGROUP CLAIM takes a group's pending entries: first those that XNACK has released,
/// then the others by their time of delivery. Equal ones keep the order in which they were added.
///
/// Invariants:
/// - Both indexes hold the same slots.
/// - `releasedCount()` slots have a rank below `firstOwnedRank`, and are included in the stream's count
///   if it has one.
class ClaimOrder {
 public:
  struct Slot {
    /// The sort key, in the shape of an ID: the time of delivery plus one, or 0 for a released entry; then a
    /// serial number.
    StreamId rank;
    StreamId id;
  };
  using ByRank = IdIndex<Slot, &Slot::rank>;

  static constexpr StreamId firstOwnedRank{1, 0};

  ClaimOrder() = default;
  ClaimOrder(const ClaimOrder&) = delete;
  ClaimOrder& operator=(const ClaimOrder&) = delete;
  ~ClaimOrder() { countIn(nullptr); }

  /// It must be empty, and in no stream's count.
  void copyFrom(const ClaimOrder& other, Pacer& pacer);
  /// `releasedInStream` counts the released entries of all the stream's groups, and must outlive this. Null
  /// takes it out of its stream's count.
  void countIn(std::size_t* releasedInStream) noexcept;

  const ByRank& slots() const noexcept { return byRank_; }
  std::size_t releasedCount() const noexcept { return released_; }
  std::size_t memoryUsage() const noexcept {
    return sizeof *this + byRank_.memoryUsage() + byId_.memoryUsage();
  }

  /// The ID must be new. A released entry has no `deliveredAt`.
  void add(StreamId id, std::optional<Millis> deliveredAt);
  /// The ID must be there.
  void remove(StreamId id);

 private:
  ByRank byRank_;
  IdIndex<Slot, &Slot::id> byId_;
  std::uint64_t nextSerial_ = 0;
  std::size_t released_ = 0;
  std::size_t* releasedInStream_ = nullptr;
};

}  // namespace dictum::store
