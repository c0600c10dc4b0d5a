#pragma once

#include <map>
#include <utility>

#include "server/cluster/protocol/heartbeats.hpp"
#include "server/cluster/protocol/open_slots.hpp"

namespace dictum::server::cluster {

/// Follows what the other nodes say about their roles and slots. The greater config epoch wins a slot, and a
/// shard that loses its last slot follows the winner.
class SlotClaims {
 public:
  SlotClaims(Context& context, Bus& bus, Heartbeats& heartbeats, OpenSlots& openSlots)
      : context_(context), bus_(bus), heartbeats_(heartbeats), openSlots_(openSlots) {}

  void onHeartbeat(Node& sender, LinkId link, const Message& message);
  void onUpdate(const Message& message);
  /// Sends an UPDATE for each primary that has a better right to a slot in the message's header. Returns
  /// whether there was one.
  bool correctStaleClaim(LinkId link, const Message& message);

  /// Makes this node a replica of `primary`.
  void follow(Node& primary);
  /// Makes this replica the primary of its shard.
  void takeOver(Epoch epoch);

  /// This node has taken a slot at the end of a move, which has no election. Until the nodes of the source's
  /// shard have heard of that, one of them may take it back with a newer epoch, as by a failover. The keys
  /// here are the only copies then, so the move is opened again and they are kept.
  void noteImport(Slot slot, const Node& source);

  /// The slots that others have taken from this node since the last call.
  SlotSet takeLostSlots() noexcept { return std::exchange(lost_, {}); }

 private:
  /// The imported slots that a node may still take for its shard's.
  struct OutdatedView {
    SlotSet slots;
    bool wasReplica = false;
  };

  bool undoesImport(const Node& claimant, Slot slot) const;
  void noteView(const Node& sender, const SlotSet& slots);
  void promote(Node& node, Epoch epoch);
  void onReplicaHeartbeat(Node& sender, const Message& message);
  void applyClaim(Node& claimant, Epoch epoch, const SlotSet& claimed);
  void resolveEpochCollision(const Node& sender, Epoch epoch);

  Context& context_;
  Bus& bus_;
  Heartbeats& heartbeats_;
  OpenSlots& openSlots_;
  SlotSet lost_;
  std::map<NodeId, OutdatedView> outdatedViews_;
};

}  // namespace dictum::server::cluster
