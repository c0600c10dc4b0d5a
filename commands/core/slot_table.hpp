#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "store/cluster/hash_slot.hpp"

namespace dictum::commands {

using store::HashSlot;
using store::hashSlotCount;

/// What the gate needs to know of the cluster, apart from its slots.
struct ClusterState {
  /// A place in `nodes`.
  using NodeIndex = std::uint16_t;
  static constexpr NodeIndex noNode = UINT16_MAX;

  /// Where MOVED and ASK send a client.
  struct Node {
    /// An address, a host name, `?` or nothing, as `cluster-preferred-endpoint-type` says.
    std::string host;
    int port = 0;
    /// For a client that is connected over TLS.
    int tlsPort = 0;
    /// Tells apart nodes with one address.
    std::string id;

    bool operator==(const Node&) const = default;
  };

  bool isReplica() const noexcept { return myPrimary != noNode; }
  bool operator==(const ClusterState&) const = default;

  std::vector<Node> nodes;
  NodeIndex myself = noNode;
  NodeIndex myPrimary = noNode;
  /// CLUSTER INFO would say `cluster_state:fail`.
  bool down = true;
  /// The options `cluster-allow-reads-when-down` and `cluster-allow-pubsubshard-when-down`.
  bool allowReadsWhenDown = false;
  bool allowShardChannelsWhenDown = true;
};

/// That, and who serves each hash slot. The server fills it in.
struct SlotTable : ClusterState {
  struct Slot {
    NodeIndex owner = noNode;
    /// Counts only for a slot of this node's.
    NodeIndex migratingTo = noNode;
    bool importing = false;
  };
  using Changes = std::vector<std::pair<HashSlot, Slot>>;

  const ClusterState& state() const noexcept { return *this; }

  std::vector<Slot> slots = std::vector<Slot>(hashSlotCount);
};

}  // namespace dictum::commands
