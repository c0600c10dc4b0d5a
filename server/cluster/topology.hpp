#pragma once

// The node table in the forms that clients get: the gate's table of slots, CLUSTER SLOTS and CLUSTER SHARDS.

#include <cstdint>
#include <span>

#include "commands/core/slot_table.hpp"
#include "protocol/reply.hpp"
#include "server/cluster/protocol/node_table.hpp"
#include "server/config/cluster_settings.hpp"

namespace dictum::server {

commands::ClusterState clusterStateOf(const cluster::NodeTable& table, const ClusterSettings& settings,
                                      bool down);
/// `state` is that of the same table.
commands::SlotTable slotTableOf(const cluster::NodeTable& table, const commands::ClusterState& state);
/// The entries that `slotTableOf` would give these slots.
commands::SlotTable::Changes slotChangesOf(const cluster::NodeTable& table,
                                           std::span<const cluster::Slot> slots);

/// The cluster as one client is to see it.
struct TopologyView {
  const cluster::NodeTable& table;
  EndpointType endpointType;
  /// Whether the client uses TLS, and so is given the nodes' ports for that.
  bool tls;
  /// The table has only the other nodes' offsets.
  std::uint64_t myReplicationOffset;
};

protocol::Replied replyWithSlots(protocol::Reply& reply, const TopologyView& view);
protocol::Replied replyWithShards(protocol::Reply& reply, const TopologyView& view);

}  // namespace dictum::server
