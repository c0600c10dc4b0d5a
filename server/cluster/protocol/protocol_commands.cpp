// The CLUSTER subcommands that change the protocol's state.

#include "server/cluster/protocol/nodes_text.hpp"
#include "server/cluster/protocol/parts.hpp"
#include "server/cluster/protocol/protocol.hpp"

namespace dictum::server::cluster {

namespace {

Outcome refusal(const auto&... parts) { return {store::concat("ERR ", parts...)}; }

Outcome unknownNode(std::string_view id) { return refusal("Unknown node ", id); }
Outcome onlyForPrimaries() { return refusal("Please use SETSLOT only with masters."); }
Outcome targetIsReplica() { return refusal("Target node is not a master"); }

/// A node in handshake has no real ID yet.
Node* findMember(const NodeTable& table, std::string_view id) {
  Node* node = table.find(id);
  return node && !node->inHandshake ? node : nullptr;
}

Outcome checkMigrationPeer(const Node* peer, std::string_view id) {
  if (!peer) return refusal("I don't know about node ", id);
  return peer->isReplica() ? targetIsReplica() : Outcome{};
}

/// Each slot must be named once, and be assigned or not as `assigned` says.
Outcome checkSlots(const NodeTable& table, std::span<const Slot> slots, bool assigned) {
  SlotSet seen;
  for (const Slot slot : slots) {
    if ((table.owner(slot) != nullptr) != assigned)
      return refusal("Slot ", slot, assigned ? " is already unassigned" : " is already busy");
    if (seen.contains(slot)) return refusal("Slot ", slot, " specified multiple times");
    seen.add(slot);
  }
  return {};
}

/// Takes the greatest config epoch without an election, unless this node has it already.
bool takeGreatestEpoch(Context& context) {
  Node& me = context.myself();
  if (me.configEpoch != 0 && me.configEpoch == context.table.currentEpoch()) return false;
  context.table.setConfigEpoch(me, context.table.newEpoch());
  context.notice("New configEpoch set to ", me.configEpoch);
  return true;
}

}  // namespace

void Protocol::meet(const std::string& ip, std::uint16_t port, std::uint16_t busPort) {
  parts_->begin();
  parts_->membership.startHandshake(WireAddress{ip, port, 0, busPort}.toAddress(parts_->context.options.tls),
                                    true);
  parts_->finish();
}

Outcome Protocol::forget(std::string_view id) {
  Node* node = table().find(id);
  if (!node) {
    // Gossip may have been quicker than the tool that tells each node.
    const auto parsed = NodeId::parse(id);
    return parsed && parts_->bans.contains(*parsed) ? Outcome{} : unknownNode(id);
  }
  if (table().isMyself(*node)) return refusal("I tried hard but I can't forget myself...");
  if (node == table().myself().primary) return refusal("Can't forget my master!");
  parts_->begin();
  parts_->membership.forget(*node, parts_->context.options.banTime);
  parts_->heartbeats.announceSoon();
  parts_->finish();
  return {};
}

Outcome Protocol::replicate(std::string_view id) {
  const Node& me = table().myself();
  Node* node = findMember(table(), id);
  if (!node) return unknownNode(id);
  if (node == &me) return refusal("Can't replicate myself");
  if (node->isReplica()) return refusal("I can only replicate a master, not a replica.");
  if (me.isPrimary() && (me.isVoter() || parts_->context.host.hasKeys()))
    return refusal("To set a master the node must be empty and without assigned slots.");
  parts_->begin();
  parts_->claims.follow(*node);
  parts_->finish();
  return {};
}

Outcome Protocol::failover(FailoverMode mode) {
  const Node* primary = table().myself().primary;
  if (!primary) return refusal("You should send CLUSTER FAILOVER to a replica");
  if (mode == FailoverMode::Coordinated && (primary->hasFailed() || !primary->connected))
    return refusal("Master is down or failed, please use CLUSTER FAILOVER FORCE");
  parts_->begin();
  parts_->election.reset();
  if (mode == FailoverMode::Takeover) {
    parts_->context.notice("Taking over the master (user request)");
    parts_->claims.takeOver(parts_->context.table.newEpoch());
  } else {
    parts_->manual.start(mode == FailoverMode::Force);
  }
  parts_->finish();
  return {};
}

Outcome Protocol::reset(ResetMode mode) {
  Context& context = parts_->context;
  NodeTable& view = context.table;
  Node& me = view.myself();
  if (me.isPrimary() && context.host.hasKeys())
    return refusal("CLUSTER RESET can't be called with master nodes containing keys");
  parts_->begin();
  const bool leavesShard = me.isReplica() || mode == ResetMode::Hard;
  view.makePrimary(me);
  view.clearMarks();
  for (const Slot slot : me.slots.list()) view.assign(slot, nullptr);
  while (view.nodes().size() > 1) parts_->membership.remove(*view.nodes().back());
  me.wantsReplicas = false;
  parts_->bans.clear();
  parts_->manual.cancel();
  parts_->health.reset();
  if (leavesShard) view.setShard(me, context.unusedId());
  if (mode == ResetMode::Hard) {
    view.resetEpochs();
    view.rename(me, context.unusedId());
    context.notice("Node hard reset, now I'm ", me.id.view());
  }
  view.changed(Save::Synced);
  parts_->finish();
  return {};
}

Outcome Protocol::addSlots(std::span<const Slot> slots) {
  NodeTable& view = parts_->context.table;
  if (Outcome outcome = checkSlots(view, slots, false); outcome.failed()) return outcome;
  if (!view.myself().isPrimary()) return refusal("Please use ADDSLOTS only with masters.");
  parts_->begin();
  for (const Slot slot : slots) {
    view.markImporting(slot, nullptr);
    view.assign(slot, &view.myself());
  }
  parts_->heartbeats.announceSoon();
  parts_->finish();
  return {};
}

Outcome Protocol::deleteSlots(std::span<const Slot> slots) {
  NodeTable& view = parts_->context.table;
  if (Outcome outcome = checkSlots(view, slots, true); outcome.failed()) return outcome;
  parts_->begin();
  for (const Slot slot : slots) view.assign(slot, nullptr);
  parts_->heartbeats.announceSoon();
  parts_->finish();
  return {};
}

Outcome Protocol::flushSlots() {
  if (parts_->context.host.hasKeys()) return refusal("DB must be empty to perform CLUSTER FLUSHSLOTS.");
  return deleteSlots(table().myself().slots.list());
}

Outcome Protocol::setSlotMigrating(Slot slot, std::string_view targetId) {
  NodeTable& view = parts_->context.table;
  if (!view.myself().isPrimary()) return onlyForPrimaries();
  if (view.owner(slot) != &view.myself()) return refusal("I'm not the owner of hash slot ", slot);
  Node* target = findMember(view, targetId);
  if (Outcome outcome = checkMigrationPeer(target, targetId); outcome.failed()) return outcome;
  parts_->begin();
  view.markMigrating(slot, target);
  parts_->finish();
  return {};
}

Outcome Protocol::setSlotImporting(Slot slot, std::string_view sourceId) {
  NodeTable& view = parts_->context.table;
  if (!view.myself().isPrimary()) return onlyForPrimaries();
  if (view.owner(slot) == &view.myself()) return refusal("I'm already the owner of hash slot ", slot);
  Node* source = findMember(view, sourceId);
  if (Outcome outcome = checkMigrationPeer(source, sourceId); outcome.failed()) return outcome;
  parts_->begin();
  view.markImporting(slot, source);
  parts_->finish();
  return {};
}

void Protocol::markImportingFromOwners(std::span<const Slot> slots) {
  NodeTable& view = parts_->context.table;
  if (!view.myself().isPrimary()) return;
  parts_->begin();
  for (const Slot slot : slots)
    if (Node* owner = view.owner(slot); owner && !view.isMyself(*owner)) view.markImporting(slot, owner);
  parts_->finish();
}

Outcome Protocol::setSlotStable(Slot slot) {
  NodeTable& view = parts_->context.table;
  if (!view.myself().isPrimary()) return onlyForPrimaries();
  parts_->begin();
  view.markMigrating(slot, nullptr);
  view.markImporting(slot, nullptr);
  parts_->finish();
  return {};
}

Outcome Protocol::setSlotNode(Slot slot, std::string_view ownerId) {
  Context& context = parts_->context;
  NodeTable& view = context.table;
  Node& me = view.myself();
  if (!me.isPrimary()) return onlyForPrimaries();
  Node* owner = findMember(view, ownerId);
  if (!owner) return unknownNode(ownerId);
  if (!owner->isPrimary()) return targetIsReplica();
  const bool givesAway = view.owner(slot) == &me && owner != &me;
  if (givesAway && context.host.hasKeysIn(slot))
    return refusal("Can't assign hashslot ", slot,
                   " to a different node while I still hold keys for this hash slot.");
  const bool endsImport = owner == &me && view.importing().contains(slot);
  // The replica may have won already. A newer epoch would depose it, and lose the writes that it has taken.
  if (endsImport && context.writesPaused)
    return refusal("A manual failover is in progress. Close the slot once it is over.");

  parts_->begin();
  if (view.migrating().contains(slot) && !context.host.hasKeysIn(slot)) view.markMigrating(slot, nullptr);
  view.assign(slot, owner);
  if (givesAway && !me.isVoter() && context.options.allowReplicaMigration) parts_->claims.follow(*owner);
  if (endsImport) {
    // With the greatest epoch, the claim wins over the old owner's everywhere.
    parts_->claims.noteImport(slot, *view.importing().at(slot));
    view.markImporting(slot, nullptr);
    takeGreatestEpoch(context);
    parts_->heartbeats.announce();
  }
  parts_->finish();
  return {};
}

bool Protocol::bumpEpoch() {
  parts_->begin();
  const bool bumped = takeGreatestEpoch(parts_->context);
  if (bumped) parts_->heartbeats.announce();
  parts_->finish();
  return bumped;
}

Outcome Protocol::setConfigEpoch(std::int64_t epoch) {
  NodeTable& view = parts_->context.table;
  if (epoch < 0) return refusal("Invalid config epoch specified: ", epoch);
  if (view.nodes().size() > 1)
    return refusal("The user can assign a config epoch only when the node does not know any other node.");
  if (view.myself().configEpoch != 0) return refusal("Node config epoch is already non-zero");
  parts_->begin();
  view.setConfigEpoch(view.myself(), static_cast<Epoch>(epoch));
  parts_->finish();
  return {};
}

bool Protocol::saveConfig() { return parts_->save(true); }

}  // namespace dictum::server::cluster
