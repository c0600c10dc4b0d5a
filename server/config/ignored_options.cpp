// The options of Redis 5 to 7 and of Valkey that are harmless to skip.

#include "server/config/option_rows.hpp"

namespace dictum::server {

std::span<const Option> ignoredOptions() {
  using namespace takes;
  using namespace backings;

  static constexpr Option rows[] = {
      // Network and process
      {"bind-source-addr", text, ignored()},
      {"socket-mark-id", count, ignored("0")},
      {"io-threads", integer(1, 256), ignored("1")},
      {"io-threads-do-reads", yesOrNo, ignored("no")},
      {"prefetch-batch-max-size", count, ignored("16")},
      {"events-per-io-thread", count, ignored("2")},
      {"max-new-connections-per-cycle", count, ignored("10")},
      {"syslog-enabled", yesOrNo, ignored("no")},
      {"syslog-ident", text, ignored("redis")},
      {"syslog-facility", text, ignored("local0")},
      {"log-format", text, ignored("legacy")},
      {"log-timestamp-format", text, ignored("legacy")},
      {"hide-user-data-from-log", yesOrNo, ignored("no")},
      {"always-show-logo", yesOrNo, ignored("no")},
      {"set-proc-title", yesOrNo, ignored("no")},
      {"proc-title-template", text, ignored("{title} {listen-addr} {server-mode}")},
      {"locale-collate", text, ignored()},
      {"oom-score-adj", oneOf("no yes relative absolute"), ignored("no")},
      {"oom-score-adj-values", words, ignored("0 200 800")},
      {"disable-thp", yesOrNo, ignored("yes")},
      {"dynamic-hz", yesOrNo, ignored("no")},
      {"server-cpulist server_cpulist", text, ignored()},
      {"bio-cpulist bio_cpulist", text, ignored()},
      {"aof-rewrite-cpulist aof_rewrite_cpulist", text, ignored()},
      {"bgsave-cpulist bgsave_cpulist", text, ignored()},
      {"ignore-warnings", words, ignored()},
      {"availability-zone", text, ignored()},
      {"extended-redis-compatibility", yesOrNo, ignored("no")},
      {"enable-module-command", oneOf("no yes local"), ignored("no")},
      {"acllog-max-len", count, ignored("128")},
      {"acl-pubsub-default", oneOf("allchannels resetchannels"), ignored("allchannels")},
      {"tracking-table-max-keys", count, ignored("1000000")},
      {"lua-replicate-commands", yesOrNo, ignored("yes")},

      // Cluster
      {"cluster-config-file", text, ignored("nodes.conf")},
      {"cluster-port", portNumber, ignored("0")},
      {"cluster-node-timeout", count, ignored("15000")},
      {"cluster-migration-barrier", count, ignored("1")},
      {"cluster-require-full-coverage", yesOrNo, ignored("yes")},
      {"cluster-allow-reads-when-down", yesOrNo, ignored("no")},
      {"cluster-allow-pubsubshard-when-down", yesOrNo, ignored("yes")},
      {"cluster-allow-replica-migration", yesOrNo, ignored("yes")},
      {"cluster-replica-validity-factor cluster-slave-validity-factor", count, ignored("10")},
      {"cluster-replica-no-failover cluster-slave-no-failover", yesOrNo, ignored("no")},
      {"cluster-link-sendbuf-limit", memory, ignored("0")},
      {"cluster-preferred-endpoint-type", text, ignored("ip")},
      {"cluster-announce-ip", text, ignored()},
      {"cluster-announce-hostname", text, ignored()},
      {"cluster-announce-human-nodename", text, ignored()},
      {"cluster-announce-port", portNumber, ignored("0")},
      {"cluster-announce-tls-port", portNumber, ignored("0")},
      {"cluster-announce-bus-port", portNumber, ignored("0")},

      // TLS
      {"tls-cert-file", text, ignored()},
      {"tls-key-file", text, ignored()},
      {"tls-key-file-pass", text, ignored()},
      {"tls-client-cert-file", text, ignored()},
      {"tls-client-key-file", text, ignored()},
      {"tls-client-key-file-pass", text, ignored()},
      {"tls-dh-params-file", text, ignored()},
      {"tls-ca-cert-file", text, ignored()},
      {"tls-ca-cert-dir", text, ignored()},
      {"tls-auth-clients", oneOf("no yes optional"), ignored("yes")},
      {"tls-replication", yesOrNo, ignored("no")},
      {"tls-cluster", yesOrNo, ignored("no")},
      {"tls-protocols", text, ignored()},
      {"tls-ciphers", text, ignored()},
      {"tls-ciphersuites", text, ignored()},
      {"tls-prefer-server-ciphers", yesOrNo, ignored("no")},
      {"tls-session-caching", yesOrNo, ignored("yes")},
      {"tls-session-cache-size", count, ignored("20480")},
      {"tls-session-cache-timeout", count, ignored("300")},
  };
  return rows;
}

}  // namespace dictum::server
