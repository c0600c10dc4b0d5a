#pragma once

#include <cstddef>
#include <cstdint>

#include "commands/core/call.hpp"
#include "commands/streams/ids.hpp"
#include "store/keyspace/database.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::commands::streams {

/// The changes that one command makes to a group on behalf of one consumer. They depend on the clock, so each
/// is replicated as a command that states its result.
///
/// Only a new consumer counts as a change towards a save here. The command counts the rest, as Redis does.
class ConsumerSession {
 public:
  /// The group must exist. The consumer is created if it is new, and counts as seen.
  ConsumerSession(Call& call, store::WriteHandle<store::Stream>& stream, Bytes group, Bytes consumer);

  const store::Stream& stream() const noexcept { return *stream_; }
  const store::ConsumerGroup& group() const noexcept { return group_; }
  const store::Consumer& consumer() const noexcept { return consumer_; }

  void keepClaimOrder() { stream_->keepClaimOrder(group_); }
  /// Makes an entry pending for this consumer, and updates the consumer's active time.
  void take(StreamId id, store::Millis deliveredAt, std::int64_t deliveries);
  /// Counts another delivery of an entry that it owns.
  void redeliver(StreamId id);
  /// Removes a pending entry, whoever owns it. Returns whether it was pending.
  bool discard(StreamId id);
  void moveGroup(const store::ReadPosition& position);
  /// Adds to the count of changes towards a save.
  void countChanges(std::size_t count);

 private:
  store::Consumer& findOrCreate(Bytes name);
  void assign(const store::PendingEntry& entry);

  Call& call_;
  store::WriteHandle<store::Stream>& stream_;
  Bytes groupName_;
  store::ConsumerGroup& group_;
  store::Consumer& consumer_;
};

}  // namespace dictum::commands::streams
