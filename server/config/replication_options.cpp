#include "server/config/option_rows.hpp"

namespace dictum::server {

namespace {

bool namesNoPrimary(std::string_view value, const Settings&) { return CaselessEqual()(value, "no one"); }

}  // namespace

std::span<const Option> replicationOptions() {
  using namespace takes;
  using namespace backings;
  constexpr std::string_view noReplication = "Dictum has no replication";

  static constexpr Option rows[] = {
      {"replicaof slaveof", words, only("", namesNoPrimary), noReplication},
      {"min-replicas-to-write min-slaves-to-write", count, only("0"), noReplication},
      {"masterauth primaryauth", text, ignored()},
      {"masteruser primaryuser", text, ignored()},
      {"replica-serve-stale-data slave-serve-stale-data", yesOrNo, ignored("yes")},
      {"replica-read-only slave-read-only", yesOrNo, ignored("yes")},
      {"replica-priority slave-priority", count, ignored("100")},
      {"replica-lazy-flush slave-lazy-flush", yesOrNo, ignored("no")},
      {"replica-ignore-maxmemory slave-ignore-maxmemory", yesOrNo, ignored("yes")},
      {"replica-ignore-disk-write-errors", yesOrNo, ignored("no")},
      {"replica-announced", yesOrNo, ignored("yes")},
      {"replica-announce-ip slave-announce-ip", text, ignored()},
      {"replica-announce-port slave-announce-port", portNumber, ignored("0")},
      {"repl-diskless-sync", yesOrNo, ignored("yes")},
      {"repl-diskless-sync-delay", count, ignored("5")},
      {"repl-diskless-sync-max-replicas", count, ignored("0")},
      {"repl-diskless-load", text, ignored("disabled")},
      {"repl-ping-replica-period repl-ping-slave-period", count, ignored("10")},
      {"repl-timeout", count, ignored("60")},
      {"repl-disable-tcp-nodelay", yesOrNo, ignored("no")},
      {"repl-backlog-size", memory, ignored("1048576")},
      {"repl-backlog-ttl", count, ignored("3600")},
      {"dual-channel-replication-enabled", yesOrNo, ignored("no")},
      {"min-replicas-max-lag min-slaves-max-lag", count, ignored("10")},
      {"propagation-error-behavior", oneOf("ignore panic panic-on-replicas"), ignored("ignore")},
  };
  return rows;
}

}  // namespace dictum::server
