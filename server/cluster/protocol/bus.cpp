#include "server/cluster/protocol/bus.hpp"

#include <cassert>
#include <cstddef>
#include <utility>

namespace dictum::server::cluster {

std::uint16_t wireFlags(const Node& node) {
  const auto bit = [](bool set, std::uint16_t value) { return set ? value : 0; };
  return static_cast<std::uint16_t>(
      bit(node.isPrimary(), flag::primary) | bit(node.isReplica(), flag::replica) |
      bit(node.liveness == Liveness::Suspected, flag::suspected) | bit(node.hasFailed(), flag::failed) |
      bit(node.noAddress, flag::noAddress) | bit(node.wantsReplicas, flag::wantsReplicas) |
      bit(node.noFailover, flag::noFailover) | bit(node.readsExtensions, flag::readsExtensions));
}

Link* Bus::find(LinkId id) {
  const auto found = links_.find(id);
  return found == links_.end() ? nullptr : &found->second;
}

Link& Bus::open() {
  Link& link = links_[++lastLink_];
  link.id = lastLink_;
  link.createdAt = link.receivedAt = context_.now;
  return link;
}

LinkId Bus::accept(std::string peerIp, std::string localIp) {
  Link& link = open();
  link.inbound = true;
  link.peerIp = std::move(peerIp);
  link.localIp = std::move(localIp);
  return link.id;
}

void Bus::dial(Node& node) {
  assert(node.outboundLink == noLink);
  Link& link = open();
  link.node = &node;
  node.outboundLink = link.id;
  context_.host.dial(link.id, node.address.ip, node.address.busPort);
}

void Bus::attach(Link& link, Node& node) {
  assert(link.inbound && !link.node);
  close(node.inboundLink);
  link.node = &node;
  node.inboundLink = link.id;
}

void Bus::close(LinkId id) {
  if (!find(id)) return;
  forget(id);
  context_.host.close(id);
}

void Bus::forget(LinkId id) {
  const Link* link = find(id);
  if (!link) return;
  if (Node* node = link->node; node && link->inbound) {
    node->inboundLink = noLink;
  } else if (node) {
    node->outboundLink = noLink;
    node->connected = false;
    // It may be another program that answers on the next link.
    node->readsLightPublish = false;
    // The node timeout runs from here, unless it already does.
    if (node->pingSentAt == 0) node->pingSentAt = context_.now;
  }
  links_.erase(id);
}

Message Bus::compose(MessageType type) const {
  const Node& me = context_.myself();
  Message message;
  message.type = type;
  message.sender = me.id;
  if (me.primary) message.primary = me.primary->id;
  message.currentEpoch = context_.table.currentEpoch();
  message.configEpoch = me.shardPrimary().configEpoch;
  message.replicationOffset = context_.host.replicationOffset();
  message.slots = me.shardPrimary().slots;
  message.address = WireAddress::from(context_.options.announced, context_.options.tls);
  message.flags = static_cast<std::uint16_t>(wireFlags(me) | flag::myself | flag::readsLightPublish);
  message.clusterDown = !context_.up;
  message.paused = context_.writesPaused && me.isPrimary();
  message.readsExtensions = true;
  return message;
}

void Bus::send(std::span<const LinkId> links, const Message& message) {
  if (!links.empty()) waiting_.push_back({message.type, encode(message), {links.begin(), links.end()}});
}

void Bus::broadcast(const Message& message) {
  std::vector<LinkId> links;
  for (const Node* node : context_.table.nodes())
    if (node->connected && context_.isPeer(*node)) links.push_back(node->outboundLink);
  send(links, message);
}

void Bus::publish(ChannelKind kind, std::string_view channel, std::string_view payload) {
  std::vector<LinkId> full;
  std::vector<LinkId> light;
  for (const Node* node : context_.table.nodes()) {
    if (!node->connected || !context_.isPeer(*node)) continue;
    if (kind == ChannelKind::Shard && node->shard != context_.myself().shard) continue;
    // A peer that does not know this node closes the link at a light message. One that has a link here knows
    // it.
    (node->readsLightPublish && node->inboundLink != noLink ? light : full).push_back(node->outboundLink);
  }
  if (full.empty() && light.empty()) return;
  Message message = compose(kind == ChannelKind::Shard ? MessageType::PublishShard : MessageType::Publish);
  message.channel = channel;
  message.payload = payload;
  send(full, message);
  message.light = true;
  send(light, message);
}

void Bus::flush() {
  for (const Waiting& message : waiting_) {
    for (const LinkId link : message.links) {
      if (!find(link)) continue;
      ++counts_.sent[static_cast<std::size_t>(message.type)];
      context_.host.send(link, message.bytes);
    }
  }
  waiting_.clear();
}

}  // namespace dictum::server::cluster
