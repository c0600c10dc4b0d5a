// The options of Redis 5 to 8.8 and of Valkey 9.1 that are harmless to skip.

#include "server/config/option_rows.hpp"

namespace dictum::server {

std::span<const Option> ignoredOptions() {
  using namespace takes;
  using namespace backings;

  static constexpr Option rows[] = {
      // Network and process
      {"io-threads", integer(1, 256), ignored("1")},
      {"io-threads-do-reads", yesOrNo, metAnyway("no")},
      {"prefetch-batch-max-size", count, ignored("16")},
      {"events-per-io-thread", count, ignored("2")},
      {"max-new-connections-per-cycle", count, ignored("10")},
      {"syslog-enabled", yesOrNo, ignored("no")},
      {"syslog-ident", text, ignored("redis", "valkey")},
      {"syslog-facility", text, ignored("local0")},
      {"log-format", text, ignored("legacy")},
      {"log-timestamp-format", text, ignored("legacy")},
      {"always-show-logo", yesOrNo, ignored("no")},
      {"set-proc-title", yesOrNo, ignored("no", "yes")},
      {"proc-title-template", text, ignored("{title} {listen-addr} {server-mode}")},
      {"locale-collate", text, ignored()},
      {"oom-score-adj", oneOf("no yes relative absolute"), ignored("no")},
      {"oom-score-adj-values", words, ignored("0 200 800")},
      {"dynamic-hz", yesOrNo, metAnyway("no")},
      {"server-cpulist server_cpulist", text, ignored()},
      {"bio-cpulist bio_cpulist", text, ignored()},
      {"aof-rewrite-cpulist aof_rewrite_cpulist", text, ignored()},
      {"bgsave-cpulist bgsave_cpulist", text, ignored()},
      {"ignore-warnings", words, ignored()},
      {"availability-zone", text, ignored()},
      {"extended-redis-compatibility", yesOrNo, ignored("no")},
      {"enable-module-command", oneOf("no yes local"), ignored("no")},
      {"lua-replicate-commands", yesOrNo, metAnyway("yes")},
      {"lookahead", count, ignored("16")},
      {"io-threads-always-active", yesOrNo, ignored("no")},
      {"min-io-threads-avoid-copy-reply", count, ignored("7")},
      {"min-string-size-avoid-copy-reply", memory, ignored("16384")},
      {"min-string-size-avoid-copy-reply-threaded", memory, ignored("65536")},
      {"socket-mark-id", count, ignored("0")},
      {"propagation-error-behavior", oneOf("ignore panic panic-on-replicas"), ignored("ignore")},
      {"mptcp", yesOrNo, ignored("no")},
      {"rdma-bind", words, ignored()},
      {"rdma-port", portNumber, ignored("0")},
      {"rdma-rx-size", memory, ignored("1048576")},
      {"rdma-completion-vector", integer(-1), ignored("-1")},
      {"lua-enable-insecure-api lua-enable-deprecated-api", yesOrNo, ignored("no")},

      // Data types
      {"hash-seed", text, ignored()},
      {"lazyexpire-nested-arbitrary-keys", yesOrNo, ignored("yes")},
      {"array-slice-size", count, ignored("4096")},
      {"array-sparse-kmax", count, ignored("10")},
      {"array-sparse-kmin", count, ignored("5")},
      {"vset-force-single-threaded-execution", yesOrNo, ignored("no")},
  };
  return rows;
}

}  // namespace dictum::server
