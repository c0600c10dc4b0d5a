#pragma once

#include <cstdint>
#include <string>

namespace dictum::server {

/// The options of replication. Times are in seconds.
struct ReplicationSettings {
  /// The primary's host and port, with a space between them; empty on a primary.
  std::string replicaOf;
  std::string primaryUser;
  std::string primaryPassword;
  bool replicaReadOnly = true;
  bool replicaServesStaleData = true;
  std::int64_t replicaPriority = 100;
  bool replicaAnnounced = true;
  std::string replicaAnnounceIp;
  std::int64_t replicaAnnouncePort = 0;

  std::int64_t backlogSize = 1 << 20;
  std::int64_t backlogTtl = 3600;
  std::int64_t replicationTimeout = 60;
  std::int64_t replicaPingPeriod = 10;
  std::int64_t fullSyncDelay = 5;
  std::int64_t fullSyncMaxReplicas = 0;
  std::int64_t minReplicasToWrite = 0;
  std::int64_t minReplicasMaxLag = 10;
};

}  // namespace dictum::server
