#pragma once

// The text of nodes.conf and of CLUSTER NODES, which is a line for each node.

#include <string>
#include <string_view>

#include "server/cluster/protocol/node_table.hpp"

namespace dictum::server::cluster {

/// A node's line in CLUSTER NODES and CLUSTER REPLICAS, without its end. It shows the TLS port if `tls`.
std::string describeNode(const NodeTable& table, const Node& node, bool tls);
/// The reply to CLUSTER NODES.
std::string describeNodes(const NodeTable& table, bool tls);

std::string nodesFileText(const NodeTable& table);

/// Reads the nodes.conf of Dictum, Redis or Valkey. `tls` says which kind a port is where the file does not.
/// Throws `std::runtime_error`, whose text starts with "line N: ".
NodeTable readNodesFile(std::string_view text, bool tls);

}  // namespace dictum::server::cluster
