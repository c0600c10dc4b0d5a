#include "server/cluster/protocol/heartbeats.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>

namespace dictum::server::cluster {

namespace {

constexpr Millis randomPingInterval = 1000;
constexpr int randomPingCandidates = 5;
constexpr std::size_t minGossipEntries = 3;
constexpr std::size_t maxGossipEntries = UINT16_MAX;
constexpr Millis minStrangerTimeout = 10000;

GossipEntry gossipAbout(const Node& node, bool tls) {
  return {node.id, static_cast<std::uint32_t>(node.pingSentAt / 1000),
          static_cast<std::uint32_t>(node.pongReceivedAt / 1000), WireAddress::from(node.address, tls),
          wireFlags(node)};
}

}  // namespace

void Heartbeats::tick(bool stalled) {
  if (!stalled) closeSilentLinks();
  for (Node* node : context_.table.nodes()) {
    if (context_.table.isMyself(*node)) continue;
    connect(*node);
    if (isPingDue(*node)) ping(*node);
  }
  if (context_.now >= nextRandomPingAt_) pingRandomNode();
  if (announceAtTick_) announce();
}

void Heartbeats::connect(Node& node) {
  if (node.outboundLink != noLink) return;
  // A node that cannot be reached counts as one that does not answer.
  if (node.pingSentAt == 0) node.pingSentAt = context_.now;
  if (!node.noAddress) bus_.dial(node);
}

void Heartbeats::ping(Node& node) {
  if (!node.connected) return;
  bus_.send(node.outboundLink,
            compose(node.needsMeet ? MessageType::Meet : MessageType::Ping, node.readsExtensions));
  if (node.pingSentAt == 0) node.pingSentAt = context_.now;
}

void Heartbeats::answer(LinkId link, const Message& request) {
  bus_.send(link, compose(MessageType::Pong, request.readsExtensions));
}

void Heartbeats::inform(std::span<Node* const> nodes) {
  for (const bool withExtensions : {false, true}) {
    std::vector<LinkId> links;
    for (const Node* node : nodes)
      if (node->connected && context_.isPeer(*node) && node->readsExtensions == withExtensions)
        links.push_back(node->outboundLink);
    if (!links.empty()) bus_.send(links, compose(MessageType::Pong, withExtensions));
  }
}

void Heartbeats::announce() {
  announceAtTick_ = false;
  inform(context_.table.nodes());
}

Message Heartbeats::compose(MessageType type, bool withExtensions) {
  const Node& me = context_.myself();
  Message message = bus_.compose(type);
  message.gossip = chooseGossip();
  if (withExtensions)
    message.extensions = Extensions{me.hostname, me.humanName, bans_.list(context_.now), me.shard};
  return message;
}

/// Every node on whose failure the cluster has yet to agree or act, and a random tenth of the others.
std::vector<GossipEntry> Heartbeats::chooseGossip() {
  std::vector<GossipEntry> gossip;
  std::vector<const Node*> others;
  for (const Node* node : context_.table.nodes()) {
    if (!context_.isPeer(*node)) continue;
    if (node->liveness == Liveness::Suspected || (node->hasFailed() && node->isVoter()))
      gossip.push_back(gossipAbout(*node, context_.options.tls));
    else if (!node->noAddress && (node->connected || node->isVoter()))
      others.push_back(node);
  }
  const std::size_t wanted = std::max(minGossipEntries, context_.table.nodes().size() / 10);
  for (std::size_t i = 0; i < std::min(wanted, others.size()); ++i) {
    std::swap(others[i], others[i + context_.random() % (others.size() - i)]);
    gossip.push_back(gossipAbout(*others[i], context_.options.tls));
  }
  if (gossip.size() > maxGossipEntries) gossip.resize(maxGossipEntries);
  return gossip;
}

bool Heartbeats::isPingDue(const Node& node) const {
  if (node.pingSentAt != 0) return false;
  const Options& options = context_.options;
  const Millis half = options.nodeTimeout / 2;
  const Millis interval = options.pingInterval > 0 ? std::min(options.pingInterval, half) : half;
  // Gossip can vouch for a node, but does not carry its replication offset, which its own shard needs.
  const bool inShard = node.shard == context_.myself().shard;
  return context_.now - (inShard ? std::min(node.pongReceivedAt, node.heardAt) : node.pongReceivedAt) >=
         interval;
}

/// Of a few random nodes, pings the one that answered longest ago.
void Heartbeats::pingRandomNode() {
  nextRandomPingAt_ = context_.now + randomPingInterval;
  const std::vector<Node*>& nodes = context_.table.nodes();
  Node* chosen = nullptr;
  for (int i = 0; i < randomPingCandidates; ++i) {
    Node* node = nodes[context_.random() % nodes.size()];
    if (!node->connected || node->pingSentAt != 0) continue;
    if (!chosen || node->pongReceivedAt < chosen->pongReceivedAt) chosen = node;
  }
  if (chosen) ping(*chosen);
}

/// A link can die without a sign, so it is replaced before its node would be suspected.
void Heartbeats::closeSilentLinks() {
  const Millis now = context_.now;
  const Millis timeout = context_.options.nodeTimeout;
  std::vector<LinkId> silent;
  for (const auto& [id, link] : bus_.links()) {
    const Node* node = link.node;
    if (!node) {
      if (now - link.receivedAt > std::max(2 * timeout, minStrangerTimeout)) silent.push_back(id);
    } else if (!link.inbound && node->pingSentAt != 0 && now - link.createdAt > timeout) {
      // While the node is heard on its own link, the ping may just be queued behind published messages.
      const Millis allowed = now - node->heardAt > timeout / 2 ? timeout / 2 : 2 * timeout;
      if (now - std::max(node->pingSentAt, link.receivedAt) > allowed) silent.push_back(id);
    }
  }
  for (const LinkId id : silent) bus_.close(id);
}

}  // namespace dictum::server::cluster
