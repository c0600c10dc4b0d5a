#pragma once

#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "server/cluster/protocol/bus.hpp"

namespace dictum::server::cluster {

/// Lets a promoted replica carry on what its primary was doing with slots: moving them out or in, and
/// deleting the keys of those that it has lost. Otherwise the new primary would take a key that has moved for
/// missing.
///
/// A primary sends its replicas the whole list whenever that changes, and again on each new link. Valkey puts
/// SETSLOT into the replication stream instead, but a Redis replica treats that as an error.
///
/// Invariants:
/// - `lost_` has no slot that this node owns or imports, and is empty on a replica.
/// - `inherited_` is from this node's present primary.
class OpenSlots {
 public:
  OpenSlots(Context& context, Bus& bus) : context_(context), bus_(bus) {}

  /// After the node table has changed. `lost` are the slots that others have just taken from this node.
  void update(const SlotSet& lost);
  /// Sends the list to the replicas that lack it.
  void tellReplicas();

  void onMessage(const Node& sender, const Message& message);
  /// A list holds only until the primary opens a new link. It may have restarted with no open slot, or be
  /// Redis now, and then sends none.
  void onHeartbeat(const Node& sender, const Link& link);
  /// For a replica that has just taken its primary's slots. Returns the slots whose keys are to be deleted.
  std::vector<Slot> inherit();

 private:
  Node* presentPrimaryOf(const NodeId& id) const;

  Context& context_;
  Bus& bus_;

  /// A slot stays here when its keys are gone, since a replica may not have received all the DELs.
  SlotSet lost_;
  std::vector<OpenSlot> own_;
  /// How often `own_` has changed. Nothing is sent while this is 0.
  std::uint64_t version_ = 0;
  /// By replica: on which link which version was sent.
  std::map<NodeId, std::pair<LinkId, std::uint64_t>> told_;

  NodeId inheritedFrom_;
  LinkId inheritedOn_ = noLink;
  std::vector<OpenSlot> inherited_;
};

}  // namespace dictum::server::cluster
