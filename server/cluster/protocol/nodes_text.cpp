#include "server/cluster/protocol/nodes_text.hpp"

#include <utility>

#include "store/text/concat.hpp"

namespace dictum::server::cluster {

namespace {

using store::concat;

std::string endpointText(const Node& node, bool tls) {
  return concat(node.address.ip, ':', node.address.port(tls), '@', node.address.busPort);
}

std::string flagsText(const Node& node, bool myself) {
  const std::pair<bool, std::string_view> flags[] = {
      {myself, "myself"},          {node.isPrimary(), "master"},
      {node.isReplica(), "slave"}, {node.liveness == Liveness::Suspected, "fail?"},
      {node.hasFailed(), "fail"},  {node.inHandshake, "handshake"},
      {node.noAddress, "noaddr"},  {node.noFailover, "nofailover"},
  };
  std::string text;
  for (const auto& [set, name] : flags)
    if (set) text.append(text.empty() ? "" : ",").append(name);
  return text.empty() ? "noflags" : text;
}

std::string nodeLine(const NodeTable& table, const Node& node, std::string_view address) {
  const bool myself = table.isMyself(node);
  std::string line = concat(node.id.view(), ' ', address, ' ', flagsText(node, myself), ' ',
                            node.primary ? node.primary->id.view() : "-", ' ', node.pingSentAt, ' ',
                            node.pongReceivedAt, ' ', node.shardPrimary().configEpoch, ' ',
                            myself || node.connected ? "connected" : "disconnected");
  if (node.isVoter())
    for (const auto& [first, last] : node.slots.ranges())
      line += first == last ? concat(' ', first) : concat(' ', first, '-', last);
  if (myself) {
    for (const auto& [slot, target] : table.migrating())
      line += concat(" [", slot, "->-", target->id.view(), ']');
    for (const auto& [slot, source] : table.importing())
      line += concat(" [", slot, "-<-", source->id.view(), ']');
  }
  return line;
}

}  // namespace

std::string describeNode(const NodeTable& table, const Node& node, bool tls) {
  return nodeLine(table, node,
                  concat(endpointText(node, tls), node.hostname.empty() ? "" : ",", node.hostname));
}

std::string describeNodes(const NodeTable& table, bool tls) {
  std::string text;
  for (const Node* node : table.nodes()) text += describeNode(table, *node, tls) + '\n';
  return text;
}

std::string nodesFileText(const NodeTable& table) {
  std::string text;
  for (const Node* node : table.nodes()) {
    if (node->inHandshake) continue;
    const std::string address = concat(
        endpointText(*node, false), ',', node->hostname, ",tls-port=", node->address.tlsPort,
        node->humanName.empty() ? "" : ",nodename=", node->humanName, ",shard-id=", node->shard.view());
    text += nodeLine(table, *node, address) + '\n';
  }
  return text +
         concat("vars currentEpoch ", table.currentEpoch(), " lastVoteEpoch ", table.lastVoteEpoch(), '\n');
}

}  // namespace dictum::server::cluster
