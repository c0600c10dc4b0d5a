#include "server/config/option_rows.hpp"

namespace dictum::server {

std::span<const Option> aofOptions() {
  using namespace takes;
  using namespace backings;

  static constexpr Option rows[] = {
      {"appendonly", yesOrNo, live<&Settings::appendOnly>,
       "Whether writes go to the append-only log, and start-up loads that in place of the snapshot."},
      {"appendfilename", text, atStartUp<&Settings::appendFileName>,
       "What the names of the log's files start with."},
      {"appenddirname", text, atStartUp<&Settings::appendFolderName>, "The log's folder, inside `dir`."},
      {"appendfsync", oneOf("everysec always no"), live<&Settings::appendSync>,
       "When the log is synced: once a second, before every reply, or when the kernel chooses."},
      {"no-appendfsync-on-rewrite", yesOrNo, live<&Settings::noSyncOnRewrite>,
       "Whether `appendfsync` counts as `no` while a snapshot or a rewrite is running."},
      {"auto-aof-rewrite-percentage", integer(0, int32Max), live<&Settings::rewritePercentage>,
       "By how much the log may grow after a rewrite until the next begins; 0 for never."},
      {"auto-aof-rewrite-min-size", memory, live<&Settings::rewriteMinSize>,
       "The size up to which the log is not rewritten unasked."},
      {"aof-load-truncated", yesOrNo, live<&Settings::loadTruncated>,
       "Whether a torn end of the log is cut off at start-up, or stops it."},
      {"aof-use-rdb-preamble", yesOrNo, always("yes"), "The base of the log is always a snapshot"},
      {"aof-timestamp-enabled", yesOrNo, always("no"), "Timestamps are skipped in a log, and never written"},
      {"aof-rewrite-incremental-fsync", yesOrNo, ignored("yes")},
      {"aof-disable-auto-gc", yesOrNo, ignored("no")},
  };
  return rows;
}

}  // namespace dictum::server
