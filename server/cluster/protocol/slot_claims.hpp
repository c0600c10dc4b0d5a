#pragma once

#include <utility>

#include "server/cluster/protocol/heartbeats.hpp"

namespace dictum::server::cluster {

/// Follows what the other nodes say about their roles and slots. The greater config epoch wins a slot, and a
/// shard that loses its last slot follows the winner.
class SlotClaims {
 public:
  SlotClaims(Context& context, Bus& bus, Heartbeats& heartbeats)
      : context_(context), bus_(bus), heartbeats_(heartbeats) {}

  void onHeartbeat(Node& sender, LinkId link, const Message& message);
  void onUpdate(const Message& message);
  /// Sends an UPDATE for each primary that has a better right to a slot in the message's header. Returns
  /// whether there was one.
  bool correctStaleClaim(LinkId link, const Message& message);

  /// Makes this node a replica of `primary`.
  void follow(Node& primary);
  /// Makes this replica the primary of its shard.
  void takeOver(Epoch epoch);

  /// The slots that others have taken from this node since the last call.
  SlotSet takeLostSlots() noexcept { return std::exchange(lost_, {}); }

 private:
  void promote(Node& node, Epoch epoch);
  void onReplicaHeartbeat(Node& sender, const Message& message);
  void applyClaim(Node& claimant, Epoch epoch, const SlotSet& claimed);
  void resolveEpochCollision(const Node& sender, Epoch epoch);

  Context& context_;
  Bus& bus_;
  Heartbeats& heartbeats_;
  SlotSet lost_;
};

}  // namespace dictum::server::cluster
