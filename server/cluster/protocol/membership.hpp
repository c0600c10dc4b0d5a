#pragma once

#include "server/cluster/protocol/heartbeats.hpp"

namespace dictum::server::cluster {

/// Which nodes belong to the cluster, and what their addresses and names are. A node is admitted only by
/// MEET, or through the gossip of one that has been.
class Membership {
 public:
  Membership(Context& context, Bus& bus, Heartbeats& heartbeats, BanList& bans)
      : context_(context), bus_(bus), heartbeats_(heartbeats), bans_(bans) {}

  void tick();

  /// Adds a node under a made-up ID until it answers. With `meet`, it is asked to admit this node.
  void startHandshake(const Address& address, bool meet);
  /// Checks that a heartbeat on an outbound link comes from the node that was dialled, or ends the handshake.
  /// Returns false if it has closed the link.
  bool identify(Link& link, const Message& message);
  /// For a PING or MEET on an inbound link, whoever sent it.
  void greet(const Link& link, const Message& message);

  /// Takes the address and names from a peer's heartbeat.
  void updateSender(Node& sender, const Link& link, const Message& message);
  /// Takes new nodes, new addresses, signs of life and forgotten nodes from it.
  void readGossip(const Node& sender, const Message& message);

  void forget(Node& node, Millis banTime);
  void remove(Node& node);

 private:
  Node& add(const NodeId& id, const Address& address);
  void setAddress(Node& node, const Address& address);
  void updateFromGossip(Node& node, const GossipEntry& entry);
  void addFromGossip(const GossipEntry& entry);

  Context& context_;
  Bus& bus_;
  Heartbeats& heartbeats_;
  BanList& bans_;
};

}  // namespace dictum::server::cluster
