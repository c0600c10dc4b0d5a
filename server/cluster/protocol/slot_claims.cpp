#include "server/cluster/protocol/slot_claims.hpp"

#include <algorithm>
#include <cstddef>
#include <vector>

namespace dictum::server::cluster {

void SlotClaims::onHeartbeat(Node& sender, LinkId link, const Message& message) {
  if (message.primary) {
    onReplicaHeartbeat(sender, message);
  } else if ((message.flags & flag::replica) == 0) {
    promote(sender, message.configEpoch);
    applyClaim(sender, message.configEpoch, message.slots);
    resolveEpochCollision(sender, message.configEpoch);
  }
  noteView(sender, message.slots);
  // A replica is in the shard of its primary, whatever it says.
  if (!sender.primary && message.extensions && message.extensions->shard)
    context_.table.setShard(sender, *message.extensions->shard);
  if (message.slots != sender.shardPrimary().slots) correctStaleClaim(link, message);

  // Replicas do not form chains.
  const Node* myPrimary = context_.myself().primary;
  if (myPrimary && myPrimary->primary && myPrimary->primary->isPrimary()) follow(*myPrimary->primary);
}

void SlotClaims::onUpdate(const Message& message) {
  Node* node = context_.findPeer(message.subject);
  if (!node || message.subjectEpoch <= node->configEpoch) return;
  promote(*node, message.subjectEpoch);
  applyClaim(*node, message.subjectEpoch, message.subjectSlots);
}

bool SlotClaims::correctStaleClaim(LinkId link, const Message& message) {
  const NodeTable& table = context_.table;
  std::vector<const Node*> owners;
  for (const Slot slot : message.slots.list())
    if (table.outranks(slot, message.configEpoch) &&
        std::ranges::find(owners, table.owner(slot)) == owners.end())
      owners.push_back(table.owner(slot));
  for (const Node* owner : owners) {
    if (owner->id == message.sender) continue;
    Message update = bus_.compose(MessageType::Update);
    update.subject = owner->id;
    update.subjectEpoch = owner->configEpoch;
    update.subjectSlots = owner->slots.without(table.disowned());
    bus_.send(link, update);
  }
  return !owners.empty();
}

void SlotClaims::follow(Node& primary) {
  context_.notice("Reconfiguring this node as a replica of ", label(primary));
  context_.table.makeReplica(context_.myself(), &primary);
  heartbeats_.announce();
}

void SlotClaims::takeOver(Epoch epoch) {
  NodeTable& table = context_.table;
  Node& me = context_.myself();
  const std::vector<Slot> slots = me.primary->slots.list();
  table.makePrimary(me);
  table.setConfigEpoch(me, epoch);
  for (const Slot slot : slots) table.assign(slot, &me);
  for (const Slot slot : openSlots_.inherit()) lost_.add(slot);
  heartbeats_.announce();
}

void SlotClaims::noteImport(Slot slot, const Node& source) {
  for (const Node* node : context_.table.nodes()) {
    if (node->shard != source.shard || !context_.isPeer(*node)) continue;
    OutdatedView& view = outdatedViews_[node->id];
    view.slots.add(slot);
    view.wasReplica = node->isReplica();
  }
}

void SlotClaims::noteView(const Node& sender, const SlotSet& slots) {
  const auto found = outdatedViews_.find(sender.id);
  if (found == outdatedViews_.end()) return;
  SlotSet& outdated = found->second.slots;
  outdated = outdated.without(outdated.without(slots));
  if (outdated.empty()) outdatedViews_.erase(found);
}

bool SlotClaims::undoesImport(const Node& claimant, Slot slot) const {
  const auto found = outdatedViews_.find(claimant.id);
  if (found == outdatedViews_.end() || !found->second.slots.contains(slot)) return false;
  // A tool may also move a slot straight back to its source, and need not mark an empty one for that.
  return !context_.table.migrating().contains(slot) &&
         (found->second.wasReplica || context_.host.hasKeysIn(slot));
}

void SlotClaims::promote(Node& node, Epoch epoch) {
  if (node.isPrimary()) return;
  node.promotedAt = context_.now;
  context_.table.makePrimary(node);
  context_.table.setConfigEpoch(node, epoch);
}

void SlotClaims::onReplicaHeartbeat(Node& sender, const Message& message) {
  NodeTable& table = context_.table;
  // A node's messages come over two links, so one from before its promotion can arrive after the news of it.
  if (sender.isVoter() && message.configEpoch < sender.configEpoch &&
      context_.now - sender.promotedAt < context_.options.nodeTimeout)
    return;

  Node* primary = table.find(*message.primary);
  if (primary && primary->inHandshake) primary = nullptr;
  if (sender.isVoter() && primary && context_.isPeer(*primary) && primary->shard == sender.shard &&
      message.configEpoch > sender.configEpoch) {
    // The old primary tells of a failover before the new one does. Its slots must not be left without an
    // owner.
    promote(*primary, message.configEpoch);
    table.setConfigEpoch(*primary, std::max(primary->configEpoch, message.configEpoch));
    for (const Slot slot : sender.slots.list())
      if (message.slots.contains(slot)) table.assign(slot, primary);
    table.redirectMarks(sender, primary);
  }
  table.makeReplica(sender, primary);
}

void SlotClaims::applyClaim(Node& claimant, Epoch epoch, const SlotSet& claimed) {
  NodeTable& table = context_.table;
  if (epoch >= claimant.configEpoch) {
    table.setConfigEpoch(claimant, epoch);
    table.noteClaim(claimant, claimed);
  }
  if (claimed == claimant.slots) return;

  Node& me = context_.myself();
  const Node& myPrimary = me.shardPrimary();
  std::size_t takenFromMyShard = 0;
  for (const Slot slot : claimed.without(claimant.slots).list()) {
    const Node* owner = table.owner(slot);
    if (owner && owner->configEpoch >= epoch && !table.disowned().contains(slot)) continue;
    if (owner == &me && undoesImport(claimant, slot)) {
      context_.warning(label(claimant), " has taken slot ", slot,
                       " back, so its move is open again. Finish it with redis-cli --cluster fix");
      table.assign(slot, &claimant);
      table.markImporting(slot, &claimant);
      continue;
    }
    if (owner == &myPrimary) ++takenFromMyShard;
    if (owner == &me) {
      lost_.add(slot);
      table.markMigrating(slot, nullptr);
    }
    table.assign(slot, &claimant);
    // After a failover, a slot's migration goes on with the new primary.
    if (owner && !owner->isVoter() && owner->shard == claimant.shard) table.redirectMarks(*owner, &claimant);
  }

  if (takenFromMyShard == 0 || myPrimary.isVoter()) return;
  const bool isFailover = claimant.shard == me.shard || takenFromMyShard == claimant.ownedSlots;
  if (isFailover || context_.options.allowReplicaMigration) follow(claimant);
}

/// Two primaries can come to have one config epoch, since a new node starts at 0 and resharding takes one
/// without an election. The one with the lesser ID then takes a new one, so that every conflict over a slot
/// has a winner.
void SlotClaims::resolveEpochCollision(const Node& sender, Epoch epoch) {
  Node& me = context_.myself();
  if (!me.isPrimary() || epoch != me.configEpoch || epoch != sender.configEpoch || sender.id < me.id) return;
  context_.table.setConfigEpoch(me, context_.table.newEpoch());
  context_.verbose("configEpoch collision with node ", label(sender), ". configEpoch set to ",
                   me.configEpoch);
  heartbeats_.announceSoon();
}

}  // namespace dictum::server::cluster
