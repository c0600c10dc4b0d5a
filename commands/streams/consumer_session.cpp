#include "commands/streams/consumer_session.hpp"

#include "commands/streams/events.hpp"

namespace dictum::commands::streams {

ConsumerSession::ConsumerSession(Call& call, store::WriteHandle<store::Stream>& stream, Bytes group,
                                 Bytes consumer)
    : call_(call),
      stream_(stream),
      groupName_(group),
      group_(*stream->group(group)),
      consumer_(findOrCreate(consumer)) {
  consumer_.seenAt = call.now();
}

void ConsumerSession::take(StreamId id, store::Millis deliveredAt, std::int64_t deliveries) {
  consumer_.activeAt = call_.now();
  assign({id, &consumer_, deliveredAt, deliveries});
}

void ConsumerSession::redeliver(StreamId id) {
  assign({id, &consumer_, call_.now(), store::saturatingIncrement(group_.pending().find(id)->deliveries)});
}

bool ConsumerSession::discard(StreamId id) {
  if (!group_.acknowledge(id)) return false;
  stream_.changedUnseen(0);
  if (call_.replicating()) call_.replicateAs("XACK", stream_->key(), groupName_, IdText(id).view());
  return true;
}

void ConsumerSession::moveGroup(const store::ReadPosition& position) {
  group_.position = position;
  stream_.changedUnseen(0);
  if (!call_.replicating()) return;

  // XGROUP SETID caps its count at the stream's `entries-added`, but reading can take a count that a client
  // has set beyond it. The cap is then lifted for the moment.
  const store::StreamHistory& history = stream_->history();
  const auto setEntriesAdded = [&](std::int64_t count) {
    call_.replicateAs("XSETID", stream_->key(), IdText(history.lastId).view(), "ENTRIESADDED", count);
  };
  const std::int64_t read = position.entriesRead.value_or(-1);
  if (read > history.entriesAdded) setEntriesAdded(read);
  call_.replicateAs("XGROUP", "SETID", stream_->key(), groupName_, IdText(position.lastDelivered).view(),
                    "ENTRIESREAD", read);
  if (read > history.entriesAdded) setEntriesAdded(history.entriesAdded);
}

void ConsumerSession::countChanges(std::size_t count) {
  if (count > 0) stream_.changedUnseen(count);
}

store::Consumer& ConsumerSession::findOrCreate(Bytes name) {
  if (store::Consumer* known = group_.consumer(name)) return *known;
  store::Consumer& created = group_.addConsumer(name, call_.now());
  stream_.changedUnseen();
  stream_.announce(createConsumerEvent);
  call_.replicateAs("XGROUP", "CREATECONSUMER", stream_->key(), groupName_, name);
  return created;
}

void ConsumerSession::assign(const store::PendingEntry& entry) {
  group_.assign(entry);
  stream_.changedUnseen(0);
  if (call_.replicating())
    call_.replicateAs("XCLAIM", stream_->key(), groupName_, consumer_.name(), 0, IdText(entry.id).view(),
                      "TIME", entry.deliveredAt, "RETRYCOUNT", entry.deliveries, "FORCE", "JUSTID");
}

}  // namespace dictum::commands::streams
