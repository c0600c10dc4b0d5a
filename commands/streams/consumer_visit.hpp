#pragma once

#include <cstdint>

#include "commands/core/call.hpp"
#include "commands/streams/ids.hpp"
#include "store/keyspace/database.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::commands::streams {

/// One consumer reading or claiming in its group. What that does depends on the clock, so each change made
/// through here leaves as an effect that spells out its result.
class ConsumerVisit {
 public:
  /// The group must exist. The consumer is created if it is new, and counts as seen.
  ConsumerVisit(Call& call, store::WriteHandle<store::Stream>& stream, Bytes group, Bytes consumer);

  const store::Stream& stream() const noexcept { return *stream_; }
  const store::ConsumerGroup& group() const noexcept { return group_; }
  const store::Consumer& consumer() const noexcept { return consumer_; }

  /// Makes an entry of the stream pending for this consumer, which counts as activity.
  void take(StreamId id, store::Millis deliveredAt, std::int64_t deliveries);
  /// Counts another delivery of an entry that it owns.
  void redeliver(StreamId id);
  /// Forgets a pending entry, whoever owns it.
  void discard(StreamId id);
  void moveGroup(const store::ReadPosition& position);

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
