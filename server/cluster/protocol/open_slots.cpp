#include "server/cluster/protocol/open_slots.hpp"

namespace dictum::server::cluster {

void OpenSlots::update(const SlotSet& lost) {
  const NodeTable& table = context_.table;
  const Node& me = table.myself();
  if (!me.primary || me.primary->id != inheritedFrom_) inherited_.clear();
  std::erase_if(told_, [&](const auto& entry) {
    const Node* replica = table.find(entry.first);
    return !replica || replica->primary != &me;
  });

  for (const Slot slot : lost.list())
    if (context_.host.hasKeysIn(slot)) lost_.add(slot);
  lost_ = me.isPrimary() ? lost_.without(me.slots) : SlotSet();
  std::vector<OpenSlot> open;
  for (const auto& [slot, target] : table.migrating())
    open.push_back({slot, OpenSlot::State::Migrating, target->id});
  for (const auto& [slot, source] : table.importing()) {
    open.push_back({slot, OpenSlot::State::Importing, source->id});
    lost_.remove(slot);
  }
  for (const Slot slot : lost_.list()) open.push_back({slot, OpenSlot::State::Lost, {}});
  if (open == own_) return;
  own_ = std::move(open);
  ++version_;
}

void OpenSlots::tellReplicas() {
  if (version_ == 0 || !context_.myself().isPrimary()) return;
  for (const Node* replica : context_.myself().replicas) {
    const std::pair latest(replica->outboundLink, version_);
    if (!replica->connected || std::exchange(told_[replica->id], latest) == latest) continue;
    Message message = bus_.compose(MessageType::Module);
    message.openSlots = own_;
    bus_.send(replica->outboundLink, message);
  }
}

void OpenSlots::onMessage(const Node& sender, const Message& message) {
  if (&sender != context_.myself().primary) return;
  inheritedFrom_ = sender.id;
  inheritedOn_ = sender.inboundLink;
  inherited_ = message.openSlots;
}

void OpenSlots::onHeartbeat(const Node& sender, const Link& link) {
  if (sender.id == inheritedFrom_ && link.inbound && link.id != inheritedOn_) inherited_.clear();
}

std::vector<Slot> OpenSlots::inherit() {
  NodeTable& table = context_.table;
  std::vector<Slot> lost;
  for (const auto& [slot, state, peer] : std::exchange(inherited_, {})) {
    const bool mine = table.myself().slots.contains(slot);
    if (state == OpenSlot::State::Migrating && mine) table.markMigrating(slot, presentPrimaryOf(peer));
    if (state == OpenSlot::State::Importing && !mine) table.markImporting(slot, presentPrimaryOf(peer));
    if (state == OpenSlot::State::Lost && !mine) lost.push_back(slot);
  }
  return lost;
}

/// The other end of a move may have failed over too. Null if it is no longer a primary of another shard.
Node* OpenSlots::presentPrimaryOf(const NodeId& id) const {
  Node* const named = context_.findPeer(id);
  if (!named || named->isVoter()) return named;
  for (Node* node : context_.table.nodes())
    if (node->isVoter() && node->shard == named->shard && context_.isPeer(*node)) return node;
  return named->isPrimary() ? named : nullptr;
}

}  // namespace dictum::server::cluster
