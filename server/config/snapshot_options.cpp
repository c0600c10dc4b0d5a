#include "server/config/option_rows.hpp"

namespace dictum::server {

std::span<const Option> snapshotOptions() {
  using namespace takes;
  using namespace backings;

  static constexpr Option rows[] = {
      {"save", saveRules, live<&Settings::saveRules>,
       "When to take a snapshot: once the last is that many seconds old and there have been that many "
       "changes, for any of the pairs. Lines add up, and `\"\"` drops those before it. With any pair, the "
       "server also saves when it shuts down and after FLUSHALL."},
      {"dbfilename", fileName, protect(live<&Settings::dbFileName>), "The snapshot's file in `dir`."},
      {"stop-writes-on-bgsave-error", yesOrNo, live<&Settings::stopWritesOnSaveError>,
       "Whether writes are refused while there are `save` rules and the last background save has failed."},
      {"rdbcompression", yesOrNo, live<&Settings::rdbCompression>,
       "Whether long strings in a snapshot are compressed."},
      {"rdbchecksum", yesOrNo, atStartUp<&Settings::rdbChecksum>,
       "Whether the snapshot's checksum is written, and checked when it is loaded."},
      {"rdb-dialect", oneOf("redis valkey"), live<&Settings::rdbDialect>,
       "Whose format snapshots, the AOF's base and DUMP use once a hash field has a TTL."},
      {"rdb-skip-unsupported-keys", yesOrNo, live<&Settings::rdbSkipUnsupportedKeys>,
       "Whether an RDB file is loaded without its keys of types that Dictum lacks (those of modules, vector "
       "sets and arrays), which are logged. Otherwise the file is refused."},
      {"rdb-del-sync-files", yesOrNo, live<&Settings::rdbDeleteSyncFiles>,
       "Whether a replica with neither `save` rules nor an AOF removes its snapshot file at a full sync, so "
       "that it keeps no data on disk."},
      {"shutdown-on-sigint", shutdownFlags, live<&Settings::shutdownOnSigint>,
       "The arguments of the SHUTDOWN that SIGINT stands for."},
      {"shutdown-on-sigterm", shutdownFlags, live<&Settings::shutdownOnSigterm>,
       "The arguments of the SHUTDOWN that SIGTERM stands for."},
      {"shutdown-timeout", integer(0, int32Max), live<&Settings::shutdownTimeout>,
       "The most seconds that a shutdown waits for replicas that lag."},

      {"rdb-save-incremental-fsync", yesOrNo, ignored("yes")},
      {"rdb-version-check", oneOf("strict relaxed"), ignored("strict")},
      {"sanitize-dump-payload", oneOf("no yes clients"), metAnyway("no")},
      {"key-load-delay", integer(-int32Max - 1, int32Max), ignored("0")},
      {"rdb-key-save-delay", integer(-int32Max - 1, int32Max), ignored("0")},
      {"loading-process-events-interval-bytes", memory, ignored("524288", "2097152")},
  };
  return rows;
}

}  // namespace dictum::server
