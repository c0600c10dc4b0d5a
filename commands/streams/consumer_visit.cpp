#include "commands/streams/consumer_visit.hpp"

#include "commands/streams/events.hpp"

namespace dictum::commands::streams {

ConsumerVisit::ConsumerVisit(Call& call, store::WriteHandle<store::Stream>& stream, Bytes group,
                             Bytes consumer)
    : call_(call),
      stream_(stream),
      groupName_(group),
      group_(*stream->group(group)),
      consumer_(findOrCreate(consumer)) {
  consumer_.seenAt = call.now();
}

void ConsumerVisit::take(StreamId id, store::Millis deliveredAt, std::int64_t deliveries) {
  consumer_.activeAt = call_.now();
  assign({id, &consumer_, deliveredAt, deliveries});
}

void ConsumerVisit::redeliver(StreamId id) {
  assign({id, &consumer_, call_.now(), store::countedOnceMore(group_.pending().find(id)->deliveries)});
}

void ConsumerVisit::discard(StreamId id) {
  if (!group_.acknowledge(id)) return;
  stream_.changedUnseen();
  if (call_.replicating()) call_.replicateAs("XACK", stream_->key(), groupName_, IdText(id).view());
}

void ConsumerVisit::moveGroup(const store::ReadPosition& position) {
  group_.position = position;
  stream_.changedUnseen();
  if (call_.replicating())
    call_.replicateAs("XGROUP", "SETID", stream_->key(), groupName_, IdText(position.lastDelivered).view(),
                      "ENTRIESREAD", position.entriesRead.value_or(-1));
}

store::Consumer& ConsumerVisit::findOrCreate(Bytes name) {
  if (store::Consumer* known = group_.consumer(name)) return *known;
  store::Consumer& created = group_.addConsumer(name, call_.now());
  stream_.changedUnseen();
  stream_.announce(createConsumerEvent);
  call_.replicateAs("XGROUP", "CREATECONSUMER", stream_->key(), groupName_, name);
  return created;
}

void ConsumerVisit::assign(const store::PendingEntry& entry) {
  group_.assign(entry);
  stream_.changedUnseen();
  if (call_.replicating())
    call_.replicateAs("XCLAIM", stream_->key(), groupName_, consumer_.name(), 0, IdText(entry.id).view(),
                      "TIME", entry.deliveredAt, "RETRYCOUNT", entry.deliveries, "FORCE", "JUSTID");
}

}  // namespace dictum::commands::streams
