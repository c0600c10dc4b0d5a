#pragma once

#include <cstddef>
#include <string>

#include "server/cluster/protocol/node.hpp"

namespace dictum::server::cluster {

/// How often `Protocol::tick` is to be called.
inline constexpr Millis tickInterval = 100;

/// What the protocol needs of the server's options. Most are named after a `cluster-` directive.
struct Options {
  /// The ports that others are to use, and `cluster-announce-ip`. Without that, the IP address is learned.
  Address announced;
  std::string hostname;
  std::string humanName;
  /// `tls-cluster`. It decides which of a node's two client ports comes first in a message.
  bool tls = false;

  Millis nodeTimeout = 15000;
  /// A node is pinged when its last answer is this old, or half the node timeout if that is less or this is
  /// 0.
  Millis pingInterval = 0;
  Millis manualFailoverTimeout = 5000;
  /// For so long after CLUSTER FORGET, gossip does not bring the node back.
  Millis banTime = 60000;
  bool requireFullCoverage = true;
  bool replicaNoFailover = false;
  int replicaValidityFactor = 10;
  /// `repl-ping-replica-period`
  Millis replicationPingPeriod = 10000;
  bool allowReplicaMigration = true;
  std::size_t migrationBarrier = 1;
};

}  // namespace dictum::server::cluster
