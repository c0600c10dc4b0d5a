#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <map>
#include <string>
#include <vector>

#include "server/cluster/protocol/node_id.hpp"
#include "server/cluster/protocol/slot_set.hpp"

namespace dictum::server::cluster {

/// A duration, or a Unix time. As a time, 0 means never.
using Millis = std::int64_t;

/// The cluster's logical clock. Of two claims to a slot, the one with the greater config epoch wins.
using Epoch = std::uint64_t;
inline constexpr Epoch maxEpoch = std::numeric_limits<std::int64_t>::max();

/// Names a connection of the bus. None is used twice.
using LinkId = std::uint64_t;
inline constexpr LinkId noLink = 0;

/// How far a node's bus port lies above its port for clients, unless it says otherwise.
inline constexpr std::int64_t busPortDistance = 10'000;

constexpr bool isPort(std::int64_t number) noexcept { return number > 0 && number <= UINT16_MAX; }

/// Where a node is reached. A port that it does not have is 0.
struct Address {
  /// Empty while unknown. A node learns its own from the first peer that connects.
  std::string ip;
  std::uint16_t tcpPort = 0;
  std::uint16_t tlsPort = 0;
  std::uint16_t busPort = 0;

  /// The port for clients with or without TLS.
  std::uint16_t port(bool tls) const noexcept { return tls ? tlsPort : tcpPort; }
  bool operator==(const Address&) const = default;
};

enum class Role : std::uint8_t { Unknown, Primary, Replica };

enum class Liveness : std::uint8_t {
  Alive,
  /// PFAIL: it has not answered this node within the node timeout.
  Suspected,
  /// FAIL: most voters suspected it.
  Failed,
};

/// What this node knows about one node of the cluster, or about itself.
struct Node {
  // `NodeTable` keeps these consistent with each other.
  NodeId id;
  NodeId shard;
  Role role = Role::Unknown;
  /// Null unless it is a replica of a known node.
  Node* primary = nullptr;
  std::vector<Node*> replicas;
  SlotSet slots;
  std::size_t ownedSlots = 0;
  Epoch configEpoch = 0;

  Address address;
  std::string hostname;
  std::string humanName;
  /// It has not answered yet, so `id` is made up.
  bool inHandshake = false;
  /// It is to be greeted with MEET, which makes it accept this node.
  bool needsMeet = false;
  /// Its address is unknown, or another node answers there.
  bool noAddress = false;
  bool noFailover = false;
  bool readsExtensions = false;
  bool readsLightPublish = false;
  /// As of its last message. Not kept for this node itself.
  std::uint64_t replicationOffset = 0;

  Liveness liveness = Liveness::Alive;
  /// When each primary last said that this node does not answer.
  std::map<NodeId, Millis> failureReports;
  Millis createdAt = 0;
  /// Since when an answer is awaited.
  Millis pingSentAt = 0;
  /// When it last answered this node or, according to gossip, another.
  Millis pongReceivedAt = 0;
  /// When the last message of any type came from it.
  Millis heardAt = 0;
  Millis failedAt = 0;
  /// When it was seen to turn from a replica into a primary.
  Millis promotedAt = 0;

  /// This node's last vote for a replica to replace it.
  Millis votedAt = 0;
  NodeId votedFor;

  /// Spare replicas of other shards move to it when it has none that works.
  bool wantsReplicas = false;
  Millis orphanedAt = 0;

  // Kept by `Bus`.
  LinkId outboundLink = noLink;
  LinkId inboundLink = noLink;
  /// The outbound link is established.
  bool connected = false;

  bool isPrimary() const noexcept { return role == Role::Primary; }
  bool isReplica() const noexcept { return role == Role::Replica; }
  bool isAlive() const noexcept { return liveness == Liveness::Alive; }
  bool hasFailed() const noexcept { return liveness == Liveness::Failed; }
  /// Primaries with slots decide on failures and elections.
  bool isVoter() const noexcept { return ownedSlots > 0; }
  /// Its primary if it has one, or else itself: the node whose slots and config epoch it advertises.
  const Node& shardPrimary() const noexcept { return primary ? *primary : *this; }
};

}  // namespace dictum::server::cluster
