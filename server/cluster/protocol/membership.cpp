#include "server/cluster/protocol/membership.hpp"

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "server/cluster/protocol/names.hpp"

namespace dictum::server::cluster {

namespace {

constexpr Millis minHandshakeTimeout = 1000;
/// A time in gossip that is further ahead comes from a clock that is wrong.
constexpr Millis clockTolerance = 500;
constexpr std::uint64_t maxBanSeconds = UINT32_MAX;

bool canBeDialled(const Address& address) {
  return !address.ip.empty() && isValidIp(address.ip) && address.busPort != 0;
}

/// `seenIp` counts unless the sender announces another.
Address senderAddress(const Message& message, const std::string& seenIp, bool tls) {
  Address address = message.address.toAddress(tls);
  if (address.ip.empty()) address.ip = seenIp;
  return address;
}

}  // namespace

void Membership::tick() {
  bans_.expire(context_.now);
  const Millis timeout = std::max(context_.options.nodeTimeout, minHandshakeTimeout);
  std::vector<Node*> expired;
  for (Node* node : context_.table.nodes())
    if (node->inHandshake && context_.now - node->createdAt > timeout) expired.push_back(node);
  for (Node* node : expired) {
    context_.warning("No cluster node answered at ", node->address.ip, ':', node->address.busPort);
    remove(*node);
  }
}

Node& Membership::add(const NodeId& id, const Address& address) {
  // Until it names its shard, it is in one of its own.
  Node& node = context_.table.add(id, id);
  node.address = address;
  node.createdAt = context_.now;
  heartbeats_.connect(node);
  return node;
}

void Membership::startHandshake(const Address& address, bool meet) {
  if (!canBeDialled(address)) return;
  for (const Node* node : context_.table.nodes())
    if (node->inHandshake && node->address.ip == address.ip && node->address.busPort == address.busPort)
      return;
  Node& node = add(context_.unusedId(), address);
  node.inHandshake = true;
  node.needsMeet = meet;
}

bool Membership::identify(Link& link, const Message& message) {
  NodeTable& table = context_.table;
  Node& node = *link.node;
  if (!node.inHandshake) {
    if (node.id == message.sender) return true;
    context_.notice("Node ", message.sender.view(), " answers at the address of ", label(node));
    node.noAddress = true;
    node.address = {};
    table.changed();
    bus_.close(link.id);
    return false;
  }
  if (Node* known = table.find(message.sender)) {
    if (context_.isPeer(*known) && !known->connected)
      setAddress(*known, senderAddress(message, node.address.ip, context_.options.tls));
    remove(node);
    return false;
  }
  table.rename(node, message.sender);
  node.shard = node.id;
  node.inHandshake = node.needsMeet = false;
  table.changed(Save::BeforeReply);
  context_.verbose("Handshake with node ", label(node), " completed");
  // The others hear of it through gossip, and it of them.
  heartbeats_.announceSoon();
  return true;
}

void Membership::greet(const Link& link, const Message& message) {
  const bool meet = message.type == MessageType::Meet;
  std::string& myIp = context_.myself().address.ip;
  if ((meet || myIp.empty()) && context_.options.announced.ip.empty() && myIp != link.localIp &&
      !link.localIp.empty() && isValidIp(link.localIp)) {
    myIp = link.localIp;
    context_.table.changed();
    context_.notice("IP address for this node updated to ", myIp);
  }
  if (meet && !context_.table.find(message.sender))
    startHandshake(senderAddress(message, link.peerIp, context_.options.tls), false);
}

void Membership::setAddress(Node& node, const Address& address) {
  if (node.address == address || !canBeDialled(address)) return;
  const bool moved = node.address.ip != address.ip || node.address.busPort != address.busPort;
  node.address = address;
  node.noAddress = false;
  context_.table.changed();
  if (!moved) return;
  context_.notice("Address updated for node ", label(node));
  bus_.close(node.outboundLink);
}

void Membership::updateSender(Node& sender, const Link& link, const Message& message) {
  Address address = senderAddress(message, link.peerIp, context_.options.tls);
  if (!link.inbound) {
    // It has just answered where it was dialled.
    address.ip = sender.address.ip;
    address.busPort = sender.address.busPort;
    sender.readsLightPublish = (message.flags & flag::readsLightPublish) != 0;
  }
  setAddress(sender, address);

  const auto update = [this](auto& field, const auto& value) {
    if (field == value) return;
    field = value;
    context_.table.changed();
  };
  update(sender.noFailover, (message.flags & flag::noFailover) != 0);
  sender.readsExtensions = message.readsExtensions;
  // A node that knows extensions leaves them out until it has learned that this one does too.
  if (message.extensions || !message.readsExtensions) {
    update(sender.hostname, message.extensions ? message.extensions->hostname : "");
    update(sender.humanName, message.extensions ? message.extensions->humanName : "");
  }
}

void Membership::readGossip(const Node& sender, const Message& message) {
  NodeTable& table = context_.table;
  if (message.extensions) {
    for (const auto& [id, seconds] : message.extensions->forgotten) {
      Node* node = table.find(id);
      if (node && (node == &sender || node == context_.myself().primary || !context_.isPeer(*node))) continue;
      const auto banTime = static_cast<Millis>(std::min(seconds, maxBanSeconds)) * 1000;
      if (node)
        forget(*node, banTime);
      else if (!bans_.contains(id))
        bans_.ban(id, context_.now + banTime);
    }
  }
  for (const GossipEntry& entry : message.gossip) {
    Node* node = table.find(entry.id);
    if (!node)
      addFromGossip(entry);
    else if (context_.isPeer(*node) && node != &sender && !entry.has(flag::suspected | flag::failed))
      updateFromGossip(*node, entry);
  }
}

/// For an entry that says the node is well.
void Membership::updateFromGossip(Node& node, const GossipEntry& entry) {
  if (!node.isAlive() || node.noAddress) {
    // Perhaps it does not answer here because it has moved.
    if (!entry.has(flag::noAddress)) setAddress(node, entry.address.toAddress(context_.options.tls));
  } else if (node.pingSentAt == 0 && node.failureReports.empty()) {
    // That it answered another node saves a ping, which is what keeps a large cluster's traffic low.
    const Millis answeredAt = Millis{entry.pongReceivedSeconds} * 1000;
    if (answeredAt <= context_.now + clockTolerance)
      node.pongReceivedAt = std::max(node.pongReceivedAt, std::min(answeredAt, context_.now));
  }
}

void Membership::addFromGossip(const GossipEntry& entry) {
  const Address address = entry.address.toAddress(context_.options.tls);
  if (entry.has(flag::noAddress | flag::handshake) || bans_.contains(entry.id) || !canBeDialled(address))
    return;
  Node& node = add(entry.id, address);
  if (entry.has(flag::primary))
    context_.table.makePrimary(node);
  else if (entry.has(flag::replica))
    context_.table.makeReplica(node, nullptr);
}

void Membership::forget(Node& node, Millis banTime) {
  context_.notice("Forgetting node ", label(node));
  bans_.ban(node.id, context_.now + banTime);
  remove(node);
}

void Membership::remove(Node& node) {
  bus_.close(node.outboundLink);
  bus_.close(node.inboundLink);
  context_.table.remove(node);
}

}  // namespace dictum::server::cluster
