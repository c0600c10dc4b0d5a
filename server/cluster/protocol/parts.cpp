#include "server/cluster/protocol/parts.hpp"

#include "server/cluster/protocol/names.hpp"
#include "server/cluster/protocol/nodes_text.hpp"
#include "server/cluster/protocol/replica_migration.hpp"

namespace dictum::server::cluster {

void Protocol::Parts::applyOptions(Options options) {
  if (!isValidIp(options.announced.ip)) options.announced.ip.clear();
  if (!isValidHostname(options.hostname)) options.hostname.clear();
  if (!isValidHumanName(options.humanName)) options.humanName.clear();

  Node& me = context.myself();
  Address address = options.announced;
  // A learned address stays. One that is no longer announced is learned anew.
  if (address.ip.empty() && context.options.announced.ip.empty()) address.ip = me.address.ip;
  if (me.address != address || me.hostname != options.hostname || me.humanName != options.humanName ||
      me.noFailover != options.replicaNoFailover) {
    me.address = std::move(address);
    me.hostname = options.hostname;
    me.humanName = options.humanName;
    me.noFailover = options.replicaNoFailover;
    context.table.changed();
    heartbeats.announceSoon();
  }
  if (options.nodeTimeout < context.options.nodeTimeout) health.onTimeoutShortened();
  context.options = std::move(options);
}

void Protocol::Parts::tick() {
  // When this process has stood still, the answers that seem overdue may be waiting in its sockets.
  const bool stalled = lastTickAt_ != 0 && context.now - lastTickAt_ > 2 * tickInterval && !lastTickStalled_;
  lastTickAt_ = context.now;
  lastTickStalled_ = stalled;

  membership.tick();
  if (!stalled) failures.tick();
  heartbeats.tick(stalled);
  health.checkContact(stalled);
  manual.tick();
  if (Node* orphan = findPrimaryToMigrateTo(context)) {
    context.notice("Migrating to orphaned master ", label(*orphan));
    claims.follow(*orphan);
  }
  if (Save& pending = context.table.changes().save; pending == Save::AtNextTick) pending = Save::BeforeReply;
}

std::size_t Protocol::Parts::receiveMessages(LinkId id, std::string_view bytes) {
  std::size_t used = 0;
  while (bytes.size() - used >= messagePrefixSize) {
    Link* link = bus.find(id);
    if (!link) break;
    const std::string_view rest = bytes.substr(used);
    const std::optional<std::size_t> length = messageLength(rest);
    if (length && *length > rest.size()) break;

    Message message;
    const Decoded result = length ? decode(rest.substr(0, *length), message) : Decoded::Malformed;
    if (result == Decoded::Malformed) {
      context.warning("Closing the cluster bus link with ", link->node ? label(*link->node) : link->peerIp,
                      ": it sent a malformed message");
      bus.close(id);
      break;
    }
    used += *length;
    link->receivedAt = context.now;
    if (result == Decoded::Understood) handle(*link, message);
  }
  return used;
}

/// Null if the sender is not a peer. Messages from a stranger change nothing, except MEET.
Node* Protocol::Parts::findSender(Link& link, const Message& message) {
  if (!message.light) link.lastSender = message.sender;
  // The sender may have become a peer since it last said who it is.
  Node* sender = link.lastSender ? context.findPeer(*link.lastSender) : nullptr;
  if (!sender) return nullptr;
  if (!link.node) bus.attach(link, *sender);
  if (link.node != sender) return nullptr;
  if (message.light) return sender;
  sender->replicationOffset = message.replicationOffset;
  context.table.observeEpoch(message.currentEpoch);
  return sender;
}

void Protocol::Parts::handle(Link& link, const Message& message) {
  ++bus.counts().received[static_cast<std::size_t>(message.type)];
  if (message.isHeartbeat() && !link.inbound && !membership.identify(link, message)) return;
  const LinkId id = link.id;
  const bool wantsAnswer = message.type == MessageType::Ping || message.type == MessageType::Meet;
  if (wantsAnswer && link.inbound) membership.greet(link, message);

  if (Node* sender = findSender(link, message)) {
    sender->heardAt = context.now;
    switch (message.type) {
      case MessageType::Ping:
      case MessageType::Pong:
      case MessageType::Meet: handleHeartbeat(*sender, link, message); break;
      case MessageType::Fail: failures.onFail(*sender, message); break;
      case MessageType::Update: claims.onUpdate(message); break;
      case MessageType::VoteRequest: voter.onVoteRequest(*sender, id, message); break;
      case MessageType::Vote: election.onVote(*sender, message); break;
      case MessageType::ManualFailoverStart: manual.onStartRequest(*sender); break;
      case MessageType::Publish:
        context.host.deliver(ChannelKind::Global, message.channel, message.payload);
        break;
      case MessageType::PublishShard:
        context.host.deliver(ChannelKind::Shard, message.channel, message.payload);
        break;
      case MessageType::Module: openSlots.onMessage(*sender, message); break;
    }
  }
  // Behind any UPDATE, so that a replaced primary learns of that before it counts this node as reachable.
  if (wantsAnswer) heartbeats.answer(id, message);
}

void Protocol::Parts::handleHeartbeat(Node& sender, const Link& link, const Message& message) {
  membership.updateSender(sender, link, message);
  openSlots.onHeartbeat(sender, link);
  claims.onHeartbeat(sender, link.id, message);
  if (message.type == MessageType::Pong && !link.inbound) failures.onPong(sender);
  manual.onHeartbeat(sender, message);
  failures.readGossip(sender, message);
  membership.readGossip(sender, message);
}

void Protocol::Parts::finish() {
  manual.advance();
  election.advance();
  health.update();
  const Save& pending = context.table.changes().save;
  if (pending >= Save::BeforeReply) save(pending == Save::Synced);
  tellHost();
  if (!lastSaveFailed_) openSlots.tellReplicas();
  manual.resumeWritesIfOver();
  if (pending == Save::Synced)
    bus.discardWaiting();
  else
    bus.flush();
}

bool Protocol::Parts::save(bool sync) {
  Save& pending = context.table.changes().save;
  lastSaveFailed_ = !context.host.save(nodesFileText(context.table), sync);
  if (!lastSaveFailed_)
    pending = Save::No;
  else if (pending != Save::Synced)
    pending = Save::AtNextTick;
  return !lastSaveFailed_;
}

void Protocol::Parts::tellHost() {
  NodeTable::Changes& changes = context.table.changes();
  if (!std::exchange(changes.topology, false)) return;

  const Node& me = context.myself();
  if (!me.primary) {
    if (std::exchange(followed_, std::nullopt)) context.host.becomePrimary();
  } else if (const std::pair primary{me.primary->id, me.primary->address};
             followed_ != primary && !me.primary->noAddress) {
    followed_ = primary;
    context.host.becomeReplicaOf(*me.primary);
  }
  context.host.topologyChanged(std::exchange(changes.slots, {}));
  // A replica gets its primary's keys in place of all its own.
  const SlotSet lost = claims.takeLostSlots().without(me.slots);
  openSlots.update(lost);
  if (me.isPrimary() && !lost.empty()) context.host.slotsLost(lost);
}

}  // namespace dictum::server::cluster
