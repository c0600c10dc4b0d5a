#pragma once

#include <span>
#include <vector>

#include "server/cluster/protocol/ban_list.hpp"
#include "server/cluster/protocol/bus.hpp"

namespace dictum::server::cluster {

/// Keeps a link to every node, decides when to ping it, and writes PING, PONG and MEET with their gossip.
class Heartbeats {
 public:
  Heartbeats(Context& context, Bus& bus, const BanList& bans) : context_(context), bus_(bus), bans_(bans) {}

  /// After a stall of this process, no link is given up for its silence.
  void tick(bool stalled);
  /// Dials the node, unless it has a link or no address.
  void connect(Node& node);
  /// Does nothing unless the node's link is established.
  void ping(Node& node);
  /// Replies to a PING or MEET.
  void answer(LinkId link, const Message& request);
  /// Sends these nodes a PONG that they have not asked for.
  void inform(std::span<Node* const> nodes);
  /// Tells all nodes of a change to this one: now, or at the next tick, together with further changes.
  void announce();
  void announceSoon() noexcept { announceAtTick_ = true; }

 private:
  Message compose(MessageType type, bool withExtensions);
  std::vector<GossipEntry> chooseGossip();
  bool isPingDue(const Node& node) const;
  void pingRandomNode();
  void closeSilentLinks();

  Context& context_;
  Bus& bus_;
  const BanList& bans_;
  Millis nextRandomPingAt_ = 0;
  bool announceAtTick_ = false;
};

}  // namespace dictum::server::cluster
