#include "server/config/option_rows.hpp"

namespace dictum::server {

std::span<const Option> clusterOptions() {
  using namespace takes;
  using namespace backings;
  constexpr ValueType fromZero = integer(0, int32Max);
  // About 35 years, so that no sum or multiple of such times overflows.
  constexpr ValueType milliseconds = clamped(0, std::int64_t{1} << 40);

  static constexpr Option rows[] = {
      {"cluster-enabled", yesOrNo, fixedInACluster<&Settings::clusterEnabled>,
       "Whether the server is a node of a Redis Cluster."},
      {"cluster-config-file", text, fixedInACluster<&Settings::clusterConfigFile>,
       "The file in which a node keeps what it knows of its cluster. The node writes it, and needs one of "
       "its own."},
      {"cluster-port", portNumber, fixedInACluster<&Settings::clusterPort>,
       "The port of the cluster bus, on the addresses of `bind`; 0 for 10000 above `port`, or with "
       "`tls-cluster` above `tls-port`."},
      {"cluster-link-sendbuf-limit", memory, live<&Settings::clusterLinkSendBufferLimit>,
       "How much may wait to be sent to another node before the link is dropped; 0 for no limit."},

      {"cluster-node-timeout", milliseconds, live<&Settings::clusterNodeTimeout>,
       "The milliseconds without an answer after which a node is suspected to have failed."},
      {"cluster-ping-interval", milliseconds, live<&Settings::clusterPingInterval>,
       "The most milliseconds between pings to each node; 0 for half of `cluster-node-timeout`."},
      {"cluster-manual-failover-timeout", integer(1, int32Max), live<&Settings::clusterManualFailoverTimeout>,
       "The milliseconds after which CLUSTER FAILOVER is given up."},
      {"cluster-blacklist-ttl", milliseconds, live<&Settings::clusterBlacklistSeconds>,
       "The seconds for which a node that was forgotten is not learnt of again."},
      {"cluster-replica-validity-factor cluster-slave-validity-factor", fromZero,
       live<&Settings::clusterReplicaValidityFactor>,
       "A replica that has not heard from its primary for this many node timeouts does not replace it; 0 "
       "for no limit."},
      {"cluster-replica-no-failover cluster-slave-no-failover", yesOrNo,
       live<&Settings::clusterReplicaNoFailover>,
       "Whether a replica replaces its primary only at CLUSTER FAILOVER."},
      {"cluster-allow-replica-migration", yesOrNo, live<&Settings::clusterAllowReplicaMigration>,
       "Whether a replica moves to a primary that has none, and a node whose shard has lost its last slot "
       "follows the new owner."},
      {"cluster-migration-barrier", fromZero, live<&Settings::clusterMigrationBarrier>,
       "How many working replicas a primary must keep for one of them to move to another."},

      {"cluster-require-full-coverage", yesOrNo, live<&Settings::clusterRequireFullCoverage>,
       "Whether the whole cluster is down while any slot has no working owner."},
      {"cluster-allow-reads-when-down", yesOrNo, live<&Settings::clusterAllowReadsWhenDown>,
       "Whether a node serves reads of its slots while the cluster is down."},
      {"cluster-allow-pubsubshard-when-down", yesOrNo, live<&Settings::clusterAllowShardPubSubWhenDown>,
       "Whether a node serves the shard channels of its slots while the cluster is down."},

      {"cluster-preferred-endpoint-type", oneOf("ip hostname unknown-endpoint"),
       live<&Settings::clusterPreferredEndpointType>,
       "How clients are sent to a node: by its address, by its announced host name, or by its port alone."},
      {"cluster-announce-ip", announcedAddress, live<&Settings::clusterAnnounceIp>,
       "The address that the node gives others, if not the one at which they see it."},
      {"cluster-announce-hostname", hostName, live<&Settings::clusterAnnounceHostname>,
       "The host name that clients are given for the node."},
      {"cluster-announce-human-nodename", nodeName, live<&Settings::clusterAnnounceHumanName>,
       "A name for the node in the logs of all nodes."},
      {"cluster-announce-port", portNumber, live<&Settings::clusterAnnouncePort>,
       "The port that the node gives others, if not `port`."},
      {"cluster-announce-tls-port", portNumber, live<&Settings::clusterAnnounceTlsPort>,
       "The port for TLS that the node gives others, if not `tls-port`."},
      {"cluster-announce-bus-port", portNumber, live<&Settings::clusterAnnounceBusPort>,
       "The port of the bus that the node gives others, if not the one that it listens on."},

      {"cluster-databases", count, always("1"), "A cluster node has only database 0"},
      {"cluster-config-save-behavior", oneOf("sync best-effort"), always("sync"),
       "A node acts on a change only once it is in its file"},
      {"cluster-announce-client-ipv4", text, ignored()},
      {"cluster-announce-client-ipv6", text, ignored()},
      {"cluster-announce-client-port", portNumber, ignored("0")},
      {"cluster-announce-client-tls-port", portNumber, ignored("0")},
      {"cluster-compatibility-sample-ratio", integer(0, 100), ignored("0")},
      {"cluster-message-gossip-perc", integer(1, 100), ignored("10")},
      {"cluster-slot-migration-handoff-max-lag-bytes", memory, ignored("1048576")},
      {"cluster-slot-migration-log-max-len", count, ignored("1000")},
      {"cluster-slot-migration-max-archived-tasks", count, ignored("32")},
      {"cluster-slot-migration-sync-buffer-drain-timeout", count, ignored("60000")},
      {"cluster-slot-migration-write-pause-timeout", count, ignored("10000")},
      {"cluster-slot-stats-enabled", words, ignored("no")},
      {"slot-migration-max-failover-repl-bytes", text, ignored("0")},
  };
  return rows;
}

}  // namespace dictum::server
