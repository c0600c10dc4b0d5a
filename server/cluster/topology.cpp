#include "server/cluster/topology.hpp"

#include <algorithm>
#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

namespace dictum::server {

namespace {

std::string_view endpointOf(const cluster::Node& node, EndpointType type) {
  if (type == EndpointType::Ip) return node.address.ip;
  if (type == EndpointType::Unknown) return "";
  return node.hostname.empty() ? "?" : std::string_view(node.hostname);
}

/// A replica whose offset is still 0 is taken to be loading its primary's data.
std::uint64_t offsetOf(const cluster::Node& node, const TopologyView& view) {
  return view.table.isMyself(node) ? view.myReplicationOffset : node.replicationOffset;
}

void writeSlotsNode(protocol::Reply& reply, const cluster::Node& node, const TopologyView& view) {
  reply.array(4);
  if (view.endpointType == EndpointType::Unknown)
    reply.null();
  else
    reply.bulk(endpointOf(node, view.endpointType));
  reply.integer(node.address.port(view.tls));
  reply.bulk(node.id.view());

  const bool addsIp = view.endpointType != EndpointType::Ip;
  const bool addsHostname = view.endpointType != EndpointType::Hostname && !node.hostname.empty();
  reply.map(std::size_t{addsIp} + std::size_t{addsHostname});
  if (addsIp) {
    reply.bulk("ip");
    reply.bulk(node.address.ip);
  }
  if (addsHostname) {
    reply.bulk("hostname");
    reply.bulk(node.hostname);
  }
}

void writeShardsNode(protocol::Reply& reply, const cluster::Node& node, const TopologyView& view) {
  const auto text = [&](std::string_view name, std::string_view value) {
    reply.bulk(name);
    reply.bulk(value);
  };
  const auto number = [&](std::string_view name, std::uint64_t value) {
    reply.bulk(name);
    reply.integer(value);
  };
  const cluster::Address& address = node.address;
  const std::uint64_t offset = offsetOf(node, view);
  const std::string_view healthIfAlive = node.isReplica() && offset == 0 ? "loading" : "online";

  reply.map(6 + std::size_t{address.tcpPort != 0} + std::size_t{address.tlsPort != 0} +
            std::size_t{!node.hostname.empty()});
  text("id", node.id.view());
  if (address.tcpPort != 0) number("port", address.tcpPort);
  if (address.tlsPort != 0) number("tls-port", address.tlsPort);
  text("ip", address.ip);
  text("endpoint", endpointOf(node, view.endpointType));
  if (!node.hostname.empty()) text("hostname", node.hostname);
  text("role", node.isReplica() ? "replica" : "master");
  number("replication-offset", offset);
  text("health", node.hasFailed() ? "fail" : healthIfAlive);
}

/// The gate's table has the nodes in the order of the node table.
commands::SlotTable::NodeIndex indexOf(const cluster::NodeTable& table, const cluster::Node* node) {
  if (!node) return commands::SlotTable::noNode;
  return static_cast<commands::SlotTable::NodeIndex>(std::ranges::find(table.nodes(), node) -
                                                     table.nodes().begin());
}

}  // namespace

commands::ClusterState clusterStateOf(const cluster::NodeTable& table, const ClusterSettings& settings,
                                      bool down) {
  commands::ClusterState state;
  for (const cluster::Node* node : table.nodes())
    state.nodes.push_back({std::string(endpointOf(*node, settings.clusterPreferredEndpointType)),
                           node->address.tcpPort, node->address.tlsPort, std::string(node->id.view())});
  state.myself = indexOf(table, &table.myself());
  state.myPrimary = indexOf(table, table.myself().primary);
  state.down = down;
  state.allowReadsWhenDown = settings.clusterAllowReadsWhenDown;
  state.allowShardChannelsWhenDown = settings.clusterAllowShardPubSubWhenDown;
  return state;
}

commands::SlotTable slotTableOf(const cluster::NodeTable& table, const commands::ClusterState& state) {
  commands::SlotTable routes{state};
  for (const cluster::Node* node : table.nodes()) {
    if (node->ownedSlots == 0) continue;
    const commands::SlotTable::Slot owned{.owner = indexOf(table, node)};
    for (const auto [first, last] : node->slots.ranges())
      std::fill_n(routes.slots.begin() + first, last - first + 1, owned);
  }
  for (const auto& [slot, target] : table.migrating())
    routes.slots[slot].migratingTo = indexOf(table, target);
  for (const auto& [slot, source] : table.importing()) routes.slots[slot].importing = true;
  return routes;
}

commands::SlotTable::Changes slotChangesOf(const cluster::NodeTable& table,
                                           std::span<const cluster::Slot> slots) {
  commands::SlotTable::Changes changes;
  for (const cluster::Slot slot : slots) {
    const auto mark = table.migrating().find(slot);
    const cluster::Node* const target = mark == table.migrating().end() ? nullptr : mark->second;
    changes.push_back(
        {slot,
         {indexOf(table, table.owner(slot)), indexOf(table, target), table.importing().contains(slot)}});
  }
  return changes;
}

protocol::Replied replyWithSlots(protocol::Reply& reply, const TopologyView& view) {
  std::map<cluster::Slot, std::pair<cluster::Slot, const cluster::Node*>> rangesByStart;
  for (const cluster::Node* node : view.table.nodes())
    for (const auto [first, last] : node->slots.ranges()) rangesByStart[first] = {last, node};

  const auto canServe = [&](const cluster::Node* replica) {
    return !replica->hasFailed() && offsetOf(*replica, view) != 0;
  };
  reply.array(rangesByStart.size());
  for (const auto& [first, rest] : rangesByStart) {
    const auto [last, owner] = rest;
    reply.array(3 + static_cast<std::size_t>(std::ranges::count_if(owner->replicas, canServe)));
    reply.integer(first);
    reply.integer(last);
    writeSlotsNode(reply, *owner, view);
    for (const cluster::Node* replica : owner->replicas)
      if (canServe(replica)) writeSlotsNode(reply, *replica, view);
  }
  return {};
}

protocol::Replied replyWithShards(protocol::Reply& reply, const TopologyView& view) {
  std::map<cluster::NodeId, std::vector<const cluster::Node*>> shards;
  for (const cluster::Node* node : view.table.nodes())
    if (!node->inHandshake) shards[node->shard].push_back(node);

  reply.array(shards.size());
  for (auto& [id, members] : shards) {
    // The owner of the slots comes first. After a failover the shard has a failed primary as well.
    std::ranges::sort(members, {}, [](const cluster::Node* node) {
      return std::tuple(node->ownedSlots == 0, node->isReplica(), node->id);
    });
    const std::vector<cluster::SlotRange> ranges = members.front()->slots.ranges();
    reply.map(2);
    reply.bulk("slots");
    reply.array(2 * ranges.size());
    for (const auto [first, last] : ranges) {
      reply.integer(first);
      reply.integer(last);
    }
    reply.bulk("nodes");
    reply.array(members.size());
    for (const cluster::Node* member : members) writeShardsNode(reply, *member, view);
  }
  return {};
}

}  // namespace dictum::server
