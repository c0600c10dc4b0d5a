#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "store/cluster/hash_slot.hpp"

namespace dictum::commands {

using store::HashSlot;
using store::hashSlotCount;

/// All that the gate needs to know of the cluster: who serves each hash slot. The server fills it in.
struct SlotTable {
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
  };

  struct Slot {
    NodeIndex owner = noNode;
    /// Counts only for a slot of this node's.
    NodeIndex migratingTo = noNode;
    bool importing = false;
  };

  bool isReplica() const noexcept { return myPrimary != noNode; }

  /// Only those that the other members name need be here.
  std::vector<Node> nodes;
  NodeIndex myself = noNode;
  NodeIndex myPrimary = noNode;
  std::vector<Slot> slots = std::vector<Slot>(hashSlotCount);
  /// CLUSTER INFO would say `cluster_state:fail`.
  bool down = true;
  /// The options `cluster-allow-reads-when-down` and `cluster-allow-pubsubshard-when-down`.
  bool allowReadsWhenDown = false;
  bool allowShardChannelsWhenDown = true;
};

}  // namespace dictum::commands
