#include "commands/streams/consumer_session.hpp"

#include <utility>

#include "commands/streams/events.hpp"
#include "commands/streams/id_effect.hpp"
#include "store/text/number.hpp"

namespace dictum::commands::streams {

ConsumerSession::ConsumerSession(store::Stream& stream, Bytes group, Bytes consumer,
                                 store::Millis deliveredAt)
    : groupName_(group),
      consumerName_(consumer),
      group_(stream.group(group)),
      consumer_(group_->consumer(consumer)),
      deliveredAt_(deliveredAt) {}

const store::ClaimOrder& ConsumerSession::claimOrder(store::Pacer& pacer) {
  if (const store::ClaimOrder* kept = group_->claimOrder()) return *kept;
  newClaimOrder_ = std::make_unique<store::ClaimOrder>();
  group_->fillClaimOrder(*newClaimOrder_, pacer);
  return *newClaimOrder_;
}

void ConsumerSession::redeliver(StreamId id) {
  changes_.add({id, store::saturatingIncrement(group_->pending().find(id)->deliveries)});
}

bool ConsumerSession::discard(StreamId id) {
  if (group_->pending().find(id) == nullptr) return false;
  changes_.add({id, Change::discarded});
  return true;
}

void ConsumerSession::prepareEffects(Call& call, const store::Stream& stream) const {
  if (!call.replicating()) return;
  const Bytes key = stream.key().bytes;
  if (consumer_ == nullptr) prepareWords(call, {"XGROUP", "CREATECONSUMER", key, groupName_, consumerName_});
  prepareEntryEffects(call, key);
  if (position_) preparePositionEffect(call, stream);
}

/// Neighbours with the same count of deliveries share a command.
void ConsumerSession::prepareEntryEffects(Call& call, Bytes key) const {
  const store::IntegerText time(deliveredAt_);
  std::int64_t deliveries = 0;
  store::IntegerText count(deliveries);
  std::optional<IdEffect> effect;
  changes_.forEach([&](const Change& change) {
    if (!effect || change.deliveries != deliveries) {
      if (effect) effect->finish();
      deliveries = change.deliveries;
      count = store::IntegerText(deliveries);
      effect.emplace(deliveries == Change::discarded
                         ? IdEffect(call, {"XACK", key, groupName_})
                         : IdEffect(call, {"XCLAIM", key, groupName_, consumerName_, "0"},
                                    {"TIME", time.view(), "RETRYCOUNT", count.view(), "FORCE", "JUSTID"}));
    }
    effect->add(change.id);
  });
  if (effect) effect->finish();
}

void ConsumerSession::preparePositionEffect(Call& call, const store::Stream& stream) const {
  // XGROUP SETID caps its count at the stream's `entries-added`, but reading can take a count that a client
  // has set beyond it. The cap is then lifted for the moment.
  const Bytes key = stream.key().bytes;
  const store::StreamHistory& history = stream.history();
  const auto setEntriesAdded = [&](std::int64_t count) {
    prepareWords(call, {"XSETID", key, IdText(history.lastId).view(), "ENTRIESADDED",
                        store::IntegerText(count).view()});
  };
  const std::int64_t read = position_->entriesRead.value_or(-1);
  if (read > history.entriesAdded) setEntriesAdded(read);
  prepareWords(call, {"XGROUP", "SETID", key, groupName_, IdText(position_->lastDelivered).view(),
                      "ENTRIESREAD", store::IntegerText(read).view()});
  if (read > history.entriesAdded) setEntriesAdded(history.entriesAdded);
}

void ConsumerSession::apply(Call& call, store::WriteHandle<store::Stream>& stream) {
  if (consumer_ == nullptr) {
    consumer_ = &group_->addConsumer(consumerName_, call.now());
    stream.changedUnwatched();
    stream.announce(createConsumerEvent);
  }
  consumer_->seenAt = call.now();
  if (isActive_) consumer_->activeAt = call.now();
  if (newClaimOrder_) stream->adoptClaimOrder(*group_, std::move(newClaimOrder_));
  if (position_) group_->position = *position_;
  if (position_ || !changes_.empty() || counted_ > 0) stream.changedUnwatched(std::exchange(counted_, 0));
  position_.reset();
  if (changes_.empty()) return;

  call.afterwards(Readers::OfGroupsWait,
                  [group = group_, owner = consumer_, time = deliveredAt_,
                   changes = std::exchange(changes_, {})](store::Pacer& pacer) mutable {
                    changes.drain([&](const Change& change) {
                      if (change.deliveries == Change::discarded)
                        group->acknowledge(change.id);
                      else
                        group->assign({change.id, owner, time, change.deliveries});
                      pacer.step();
                    });
                  });
}

}  // namespace dictum::commands::streams
