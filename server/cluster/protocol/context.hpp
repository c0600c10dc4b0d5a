#pragma once

#include <cstdint>
#include <string>

#include "server/cluster/protocol/host.hpp"
#include "server/cluster/protocol/node_table.hpp"
#include "server/cluster/protocol/options.hpp"
#include "store/text/concat.hpp"

namespace dictum::server::cluster {

/// What all parts of the protocol share.
struct Context {
  Host& host;
  Options options;
  Random random;
  NodeTable table;
  /// Read once at the start of each call from the host.
  Millis now = 0;
  // Every message's header tells these two.
  bool up = false;
  bool writesPaused = false;

  Node& myself() noexcept { return table.myself(); }

  Millis randomBelow(Millis bound) {
    return static_cast<Millis>(random() % static_cast<std::uint64_t>(bound));
  }

  NodeId unusedId() {
    NodeId id = NodeId::generate(random);
    while (table.find(id)) id = NodeId::generate(random);
    return id;
  }

  /// Null for a node that is still in handshake, or for this node itself.
  Node* findPeer(const NodeId& id) const {
    Node* node = table.find(id);
    return node && isPeer(*node) ? node : nullptr;
  }
  bool isPeer(const Node& node) const noexcept { return !node.inHandshake && !table.isMyself(node); }

  void verbose(const auto&... parts) { host.log(Severity::Verbose, store::concat(parts...)); }
  void notice(const auto&... parts) { host.log(Severity::Notice, store::concat(parts...)); }
  void warning(const auto&... parts) { host.log(Severity::Warning, store::concat(parts...)); }
};

/// How the log names a node.
inline std::string label(const Node& node) {
  if (!node.humanName.empty()) return store::concat(node.id.view(), " (", node.humanName, ')');
  const Address& address = node.address;
  return store::concat(node.id.view(), " (", address.ip, ':', address.port(address.tcpPort == 0), ')');
}

}  // namespace dictum::server::cluster
