#include "server/config/option_rows.hpp"

namespace dictum::server {

std::span<const Option> aofOptions() {
  using namespace takes;
  using namespace backings;

  static constexpr Option rows[] = {
      {"appendonly", yesOrNo, live<&Settings::appendOnly>,
       "Whether writes go to the append-only file (AOF), and start-up loads that in place of the snapshot."},
      {"appendfilename", text, atStartUp<&Settings::appendFileName>,
       "What the names of the AOF's files start with."},
      {"appenddirname", text, atStartUp<&Settings::appendFolderName>, "The AOF's folder, inside `dir`."},
      {"appendfsync", oneOf("everysec always no"), live<&Settings::appendSync>,
       "When the AOF is synced: once a second, before every reply, or when the kernel chooses."},
      {"no-appendfsync-on-rewrite", yesOrNo, live<&Settings::noSyncOnRewrite>,
       "Whether `appendfsync` counts as `no` while a snapshot or a rewrite is running."},
      {"auto-aof-rewrite-percentage", integer(0, int32Max), live<&Settings::rewritePercentage>,
       "By how much the AOF may grow after a rewrite until the next begins; 0 for never."},
      {"auto-aof-rewrite-min-size", memory, live<&Settings::rewriteMinSize>,
       "The size up to which the AOF is not rewritten unasked."},
      {"aof-load-truncated", yesOrNo, live<&Settings::loadTruncated>,
       "Whether a torn end of the AOF is cut off at start-up, or stops it."},
      {"aof-use-rdb-preamble", yesOrNo, always("yes"), "The base of the AOF is always a snapshot"},
      {"aof-timestamp-enabled", yesOrNo, always("no"), "Timestamps are skipped in an AOF, and never written"},
      {"aof-disable-auto-gc", yesOrNo, always("no"), "The AOF files that a rewrite has replaced are deleted"},
      {"aof-rewrite-incremental-fsync", yesOrNo, ignored("yes")},
      {"aof-load-corrupt-tail-max-size", memory, ignored("0")},
  };
  return rows;
}

}  // namespace dictum::server
