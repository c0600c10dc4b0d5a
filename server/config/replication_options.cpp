#include "server/config/option_rows.hpp"

namespace dictum::server {

std::span<const Option> replicationOptions() {
  using namespace takes;
  using namespace backings;
  constexpr ValueType fromZero = integer(0, int32Max);
  constexpr ValueType fromOne = integer(1, int32Max);

  static constexpr Option rows[] = {
      {"replicaof slaveof", words, atStartUp<&Settings::replicaOf>,
       "The host and port of the primary to follow. The command REPLICAOF changes it."},
      {"masterauth primaryauth", text, live<&Settings::primaryPassword>,
       "The password with which a replica logs in to its primary."},
      {"masteruser primaryuser", text, live<&Settings::primaryUser>,
       "The user as whom a replica logs in to its primary, if not the default one."},
      {"replica-read-only slave-read-only", yesOrNo, live<&Settings::replicaReadOnly>,
       "Whether a replica refuses its clients' writes. Those that it takes stay its own."},
      {"replica-serve-stale-data slave-serve-stale-data", yesOrNo, live<&Settings::replicaServesStaleData>,
       "Whether a replica serves its data while its link is down."},
      {"replica-priority slave-priority", fromZero, live<&Settings::replicaPriority>,
       "Sentinel promotes the replica with the lowest number, and none with 0."},
      {"replica-announced", yesOrNo, live<&Settings::replicaAnnounced>,
       "Whether Sentinel tells its clients of this replica."},
      {"replica-announce-ip slave-announce-ip", text, live<&Settings::replicaAnnounceIp>,
       "The address that a replica gives its primary, if not the one that it connects from."},
      {"replica-announce-port slave-announce-port", portNumber, live<&Settings::replicaAnnouncePort>,
       "The port that a replica gives its primary, if not `port`."},
      {"repl-backlog-size", memoryFrom(1), live<&Settings::backlogSize>,
       "How much of the latest writes is kept, so that a replica can resume a broken link."},
      {"repl-backlog-ttl", fromZero, live<&Settings::backlogTtl>,
       "The seconds without replicas after which a primary frees its backlog; 0 for never."},
      {"repl-timeout", fromOne, live<&Settings::replicationTimeout>,
       "The seconds of silence after which either side drops a link."},
      {"repl-ping-replica-period repl-ping-slave-period", fromOne, live<&Settings::replicaPingPeriod>,
       "The seconds between a primary's signs of life. Keep it below the replicas' `repl-timeout`."},
      {"repl-diskless-sync-delay", fromZero, live<&Settings::fullSyncDelay>,
       "The seconds that a full sync waits for more replicas to share it."},
      {"repl-diskless-sync-max-replicas", fromZero, live<&Settings::fullSyncMaxReplicas>,
       "A full sync waits no longer once this many replicas do; 0 for no such number."},
      {"min-replicas-to-write min-slaves-to-write", fromZero, live<&Settings::minReplicasToWrite>,
       "A primary refuses writes while fewer replicas than this are within `min-replicas-max-lag`."},
      {"min-replicas-max-lag min-slaves-max-lag", fromZero, live<&Settings::minReplicasMaxLag>,
       "The seconds since its last acknowledgement for which a replica counts; 0 turns the rule off."},
      {"replica-lazy-flush slave-lazy-flush", yesOrNo, metAnyway("no")},
      {"replica-ignore-disk-write-errors", yesOrNo, always("yes"),
       "A replica whose disk fails goes on following its primary, and writes what it missed once the disk "
       "works"},
      {"replica-ignore-maxmemory slave-ignore-maxmemory", yesOrNo, always("yes"),
       "A replica leaves eviction to its primary"},
      {"repl-diskless-sync", yesOrNo, ignored("yes")},
      {"repl-diskless-load", text, ignored("disabled")},
      {"repl-disable-tcp-nodelay", yesOrNo, ignored("no")},
      {"dual-channel-replication-enabled", yesOrNo, ignored("no")},
      {"repl-rdb-channel", yesOrNo, ignored("no", "yes")},
      {"replica-full-sync-buffer-limit", memory, ignored("0")},
      {"repl-mptcp", yesOrNo, ignored("no")},
  };
  return rows;
}

}  // namespace dictum::server
