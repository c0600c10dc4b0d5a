#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "store/keyspace/entry.hpp"
#include "store/keyspace/pacer.hpp"
#include "store/types/stream/claim_order.hpp"
#include "store/types/stream/id.hpp"
#include "store/types/stream/id_index.hpp"

namespace dictum::store {

class Consumer {
 public:
  Consumer(std::string_view name, Millis now) : seenAt(now), name_(name) {}

  std::string_view name() const noexcept { return name_; }
  /// The IDs of its group's pending entries that it owns.
  const IdIndex<StreamId>& pending() const noexcept { return pending_; }

  /// When it last tried to read or claim.
  Millis seenAt;
  /// When it last read or claimed an entry; -1 if it never has.
  Millis activeAt = -1;

 private:
  friend class ConsumerGroup;

  std::string name_;
  IdIndex<StreamId> pending_;
};

/// An entry that was delivered and is not acknowledged yet. It may have left the stream since.
struct PendingEntry {
  /// 0 if the clock has been set back since.
  Millis idleAt(Millis now) const noexcept { return now > deliveredAt ? now - deliveredAt : 0; }

  /// Whether XNACK has given it back to the group. Its `deliveredAt` is then 0.
  bool released() const noexcept { return owner == nullptr; }
  /// A released entry counts as idle for any length of time.
  bool isIdleFor(Millis time, Millis now) const noexcept { return released() || idleAt(now) >= time; }

  StreamId id;
  Consumer* owner;
  Millis deliveredAt;
  std::int64_t deliveries;
};

/// How far a group has read.
struct ReadPosition {
  StreamId lastDelivered;
  /// How many of all the entries ever added have an ID up to `lastDelivered`, if that is known.
  std::optional<std::int64_t> entriesRead;
};

/// A consumer group: its position in the stream, its consumers, and its pending entries list (PEL).
///
/// Invariants:
/// - A consumer's `pending()` has exactly the IDs of the group's pending entries that it owns.
/// - The claim order, if there is one, has exactly the pending entries. Without one, none is released.
class ConsumerGroup {
 public:
  struct ByName {
    using is_transparent = void;
    static std::string_view nameOf(std::string_view name) noexcept { return name; }
    static std::string_view nameOf(const Consumer& consumer) noexcept { return consumer.name(); }
    bool operator()(const auto& left, const auto& right) const noexcept {
      return nameOf(left) < nameOf(right);
    }
  };
  using Consumers = std::set<Consumer, ByName>;
  using Pending = IdIndex<PendingEntry, &PendingEntry::id>;

  explicit ConsumerGroup(ReadPosition start) noexcept : position(start) {}
  ConsumerGroup(const ConsumerGroup&) = delete;
  ConsumerGroup& operator=(const ConsumerGroup&) = delete;

  /// Gives a new group the consumers and pending entries of `other`. `releasedInStream` is the new stream's
  /// count for `ClaimOrder`, and may be null if `other` has no order.
  void copyFrom(const ConsumerGroup& other, std::size_t* releasedInStream, Pacer& pacer);

  const Consumers& consumers() const noexcept { return consumers_; }
  const Pending& pending() const noexcept { return pending_; }
  /// Null until `Stream::adoptClaimOrder` is called, so only groups that use XNACK or CLAIM pay for it.
  const ClaimOrder* claimOrder() const noexcept { return claimOrder_.get(); }
  /// Adds the pending entries of a group without a claim order to a new one, for `Stream::adoptClaimOrder`.
  void fillClaimOrder(ClaimOrder& order, Pacer& pacer) const;
  std::size_t releasedCount() const noexcept { return claimOrder_ ? claimOrder_->releasedCount() : 0; }
  std::size_t memoryUsage() const noexcept;

  /// Null if there is none of that name.
  const Consumer* consumer(std::string_view name) const noexcept;
  Consumer* consumer(std::string_view name) noexcept;
  /// The name must be new.
  Consumer& addConsumer(std::string_view name, Millis now);
  /// Also removes its pending entries.
  void removeConsumer(const Consumer& consumer, Pacer& pacer);

  /// Makes an entry pending, or replaces what was known of it. Its owner must be of this group, or
  /// null in a group that has a claim order.
  void assign(const PendingEntry& entry);
  /// Returns whether the entry was pending.
  bool acknowledge(StreamId id);

  ReadPosition position;

 private:
  friend class Stream;

  Consumers consumers_;
  Pending pending_;
  std::size_t nameBytes_ = 0;
  std::unique_ptr<ClaimOrder> claimOrder_;
};

/// The bytes that an item of a `std::map` or `std::set` takes: itself, three links and a colour.
template <class Tree>
inline constexpr std::size_t treeNodeSize = sizeof(typename Tree::value_type) + 4 * sizeof(void*);

}  // namespace dictum::store
