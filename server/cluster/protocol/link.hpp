#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "server/cluster/protocol/message.hpp"
#include "server/cluster/protocol/node.hpp"

namespace dictum::server::cluster {

/// A connection of the bus. Two nodes have two: each sends on the one that it dialled, and answers on the
/// other.
struct Link {
  LinkId id = noLink;
  bool inbound = false;
  /// Null for an inbound link until a known node has sent on it.
  Node* node = nullptr;
  /// Whom its latest message with a full header came from, known or not. A light message names nobody.
  std::optional<NodeId> lastSender;
  Millis createdAt = 0;
  /// When its last whole message arrived.
  Millis receivedAt = 0;
  /// The two ends of an inbound link.
  std::string peerIp;
  std::string localIp;
  /// The start of a message whose rest has not arrived.
  std::string partial;
};

/// For CLUSTER INFO. The arrays are indexed like `messageTypeNames`.
struct MessageCounts {
  std::array<std::uint64_t, messageTypeNames.size()> sent{};
  std::array<std::uint64_t, messageTypeNames.size()> received{};
};

}  // namespace dictum::server::cluster
