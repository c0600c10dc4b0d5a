#pragma once

#include <cstdint>
#include <string>

namespace dictum::server {

/// What a client is told to connect to, in a redirection and in the map of slots.
enum class EndpointType : std::uint8_t { Ip, Hostname, Unknown };

/// The options of cluster mode. Times are in milliseconds, unless the name says otherwise.
struct ClusterSettings {
  bool clusterEnabled = false;
  std::string clusterConfigFile = "nodes.conf";
  /// 0 stands for 10000 above the clients' port.
  std::int64_t clusterPort = 0;
  std::int64_t clusterLinkSendBufferLimit = 0;

  std::int64_t clusterNodeTimeout = 15'000;
  std::int64_t clusterPingInterval = 0;
  std::int64_t clusterManualFailoverTimeout = 5000;
  std::int64_t clusterBlacklistSeconds = 60;
  std::int64_t clusterReplicaValidityFactor = 10;
  bool clusterReplicaNoFailover = false;
  bool clusterAllowReplicaMigration = true;
  std::int64_t clusterMigrationBarrier = 1;

  bool clusterRequireFullCoverage = true;
  bool clusterAllowReadsWhenDown = false;
  bool clusterAllowShardPubSubWhenDown = true;

  EndpointType clusterPreferredEndpointType = EndpointType::Ip;
  std::string clusterAnnounceIp;
  std::string clusterAnnounceHostname;
  std::string clusterAnnounceHumanName;
  std::int64_t clusterAnnouncePort = 0;
  std::int64_t clusterAnnounceTlsPort = 0;
  std::int64_t clusterAnnounceBusPort = 0;
};

}  // namespace dictum::server
