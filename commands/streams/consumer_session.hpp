#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>

#include "commands/core/call.hpp"
#include "commands/streams/chunked_queue.hpp"
#include "commands/streams/ids.hpp"
#include "store/keyspace/database.hpp"
#include "store/keyspace/pacer.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::commands::streams {

/// The changes that one command makes to a group on behalf of one consumer. They are only noted at first, so
/// that a job may yield meanwhile, and the group shows none of them until `apply`. They depend on the clock,
/// so they are replicated as commands that state their result.
///
/// Only a new consumer counts as a change towards a save here. The command counts the rest, as Redis does.
class ConsumerSession {
 public:
  /// The group must exist. The consumer is to be created if it is new, and to count as seen.
  ConsumerSession(store::Stream& stream, Bytes group, Bytes consumer, store::Millis deliveredAt);

  const store::ConsumerGroup& group() const noexcept { return *group_; }
  /// Null if it is new.
  const store::Consumer* consumer() const noexcept { return consumer_; }
  /// Builds one for the group to keep, if it has none.
  const store::ClaimOrder& claimOrder(store::Pacer& pacer);

  /// Makes an entry pending for this consumer, and updates the consumer's active time.
  void take(StreamId id, std::int64_t deliveries) {
    isActive_ = true;
    changes_.add({id, deliveries});
  }
  /// Counts another delivery of an entry that it owns.
  void redeliver(StreamId id);
  /// Removes a pending entry, whoever owns it. Returns whether it is pending.
  bool discard(StreamId id);
  void moveGroup(const store::ReadPosition& position) noexcept { position_ = position; }
  /// Adds to the count of changes towards a save.
  void countChanges(std::size_t count) noexcept { counted_ += count; }

  /// For before the commit.
  void prepareEffects(Call& call, const store::Stream& stream) const;
  /// For after it. The session is then empty, and outside a job it may be used again.
  void apply(Call& call, store::WriteHandle<store::Stream>& stream);
  /// Both, with the commit.
  void finish(Call& call, store::WriteHandle<store::Stream>& stream) {
    prepareEffects(call, *stream);
    call.commit();
    apply(call, stream);
  }

 private:
  struct Change {
    static constexpr std::int64_t discarded = -1;

    StreamId id;
    std::int64_t deliveries;
  };

  void prepareEntryEffects(Call& call, Bytes key) const;
  void preparePositionEffect(Call& call, const store::Stream& stream) const;

  Bytes groupName_;
  Bytes consumerName_;
  store::ConsumerGroup* group_;
  store::Consumer* consumer_;
  store::Millis deliveredAt_;
  ChunkedQueue<Change> changes_;
  std::optional<store::ReadPosition> position_;
  std::unique_ptr<store::ClaimOrder> newClaimOrder_;
  std::size_t counted_ = 0;
  bool isActive_ = false;
};

}  // namespace dictum::commands::streams
