#include "store/types/stream/consumer_group.hpp"

#include <cassert>
#include <utility>

namespace dictum::store {

void ConsumerGroup::copyFrom(const ConsumerGroup& other, std::size_t* releasedInStream, Pacer& pacer) {
  for (const Consumer& original : other.consumers_) {
    addConsumer(original.name(), original.seenAt).activeAt = original.activeAt;
    pacer.step();
  }
  other.pending_.forEachFrom(StreamId::min(), [&](PendingEntry entry) {
    pacer.step();
    if (entry.owner) {
      entry.owner = consumer(entry.owner->name());
      entry.owner->pending_.insert(entry.id);
    }
    pending_.insert(entry);
    return true;
  });
  if (!other.claimOrder_) return;
  claimOrder_ = std::make_unique<ClaimOrder>();
  claimOrder_->copyFrom(*other.claimOrder_, pacer);
  claimOrder_->countIn(releasedInStream);
}

std::size_t ConsumerGroup::memoryUsage() const noexcept {
  return consumers_.size() * treeNodeSize<Consumers> + nameBytes_ + pending_.memoryUsage() +
         pending_.size() * sizeof(StreamId) + (claimOrder_ ? claimOrder_->memoryUsage() : 0);
}

const Consumer* ConsumerGroup::consumer(std::string_view name) const noexcept {
  const auto found = consumers_.find(name);
  return found == consumers_.end() ? nullptr : &*found;
}

Consumer* ConsumerGroup::consumer(std::string_view name) noexcept {
  return const_cast<Consumer*>(std::as_const(*this).consumer(name));
}

Consumer& ConsumerGroup::addConsumer(std::string_view name, Millis now) {
  assert(consumer(name) == nullptr);
  nameBytes_ += name.size();
  // A consumer's name, which alone decides its place in the set, cannot be changed.
  return const_cast<Consumer&>(*consumers_.emplace(name, now).first);
}

void ConsumerGroup::removeConsumer(const Consumer& consumer, Pacer& pacer) {
  while (!consumer.pending_.empty()) {
    acknowledge(consumer.pending_.back());
    pacer.step();
  }
  nameBytes_ -= consumer.name().size();
  consumers_.erase(consumers_.find(consumer.name()));
}

void ConsumerGroup::assign(const PendingEntry& entry) {
  assert(entry.owner ? entry.owner == consumer(entry.owner->name()) : claimOrder_ && entry.deliveredAt == 0);
  PendingEntry* known = pending_.find(entry.id);
  if (!known || known->owner != entry.owner) {
    if (known && known->owner) known->owner->pending_.erase(entry.id);
    if (entry.owner) entry.owner->pending_.insert(entry.id);
  }
  if (claimOrder_) {
    if (known) claimOrder_->remove(entry.id);
    claimOrder_->add(entry.id, entry.released() ? std::nullopt : std::optional(entry.deliveredAt));
  }
  if (known)
    *known = entry;
  else
    pending_.insert(entry);
}

bool ConsumerGroup::acknowledge(StreamId id) {
  const PendingEntry* entry = pending_.find(id);
  if (!entry) return false;
  if (entry->owner) entry->owner->pending_.erase(id);
  if (claimOrder_) claimOrder_->remove(id);
  pending_.erase(id);
  return true;
}

void ConsumerGroup::fillClaimOrder(ClaimOrder& order, Pacer& pacer) const {
  assert(!claimOrder_ && order.slots().empty());
  pending_.forEachFrom(StreamId::min(), [&](const PendingEntry& entry) {
    order.add(entry.id, entry.deliveredAt);
    pacer.step();
    return true;
  });
}

}  // namespace dictum::store
