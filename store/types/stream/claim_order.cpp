#include "store/types/stream/claim_order.hpp"

#include <cassert>

namespace dictum::store {

void ClaimOrder::copyFrom(const ClaimOrder& other, Pacer& pacer) {
  assert(releasedInStream_ == nullptr);
  byRank_.copyFrom(other.byRank_, [&](const Slot&) { pacer.step(); });
  byId_.copyFrom(other.byId_, [&](const Slot&) { pacer.step(); });
  nextSerial_ = other.nextSerial_;
  released_ = other.released_;
}

void ClaimOrder::countIn(std::size_t* releasedInStream) noexcept {
  if (releasedInStream_) *releasedInStream_ -= released_;
  releasedInStream_ = releasedInStream;
  if (releasedInStream_) *releasedInStream_ += released_;
}

void ClaimOrder::add(StreamId id, std::optional<Millis> deliveredAt) {
  assert(deliveredAt.value_or(0) >= 0);
  const Slot slot{{deliveredAt ? static_cast<std::uint64_t>(*deliveredAt) + 1 : 0, nextSerial_++}, id};
  byRank_.insert(slot);
  byId_.insert(slot);
  if (deliveredAt) return;
  assert(releasedInStream_ != nullptr);
  ++released_;
  ++*releasedInStream_;
}

void ClaimOrder::remove(StreamId id) {
  const StreamId rank = byId_.find(id)->rank;
  byRank_.erase(rank);
  byId_.erase(id);
  assert(byRank_.size() == byId_.size());
  if (rank >= firstOwnedRank) return;
  assert(released_ > 0 && *releasedInStream_ >= released_);
  --released_;
  --*releasedInStream_;
}

}  // namespace dictum::store
