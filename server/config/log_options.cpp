#include "server/config/option_rows.hpp"

namespace dictum::server {

std::span<const Option> logOptions() {
  using namespace takes;
  using namespace backings;
  constexpr std::string_view noPersistence = "Dictum keeps its data in memory only, and writes none to disk";

  static constexpr Option rows[] = {
      {"appendonly", yesOrNo, only("no"), noPersistence},
      {"appendfilename", text, ignored("appendonly.aof")},
      {"appenddirname", text, ignored("appendonlydir")},
      {"appendfsync", oneOf("everysec always no"), ignored("everysec")},
      {"no-appendfsync-on-rewrite", yesOrNo, ignored("no")},
      {"auto-aof-rewrite-percentage", count, ignored("100")},
      {"auto-aof-rewrite-min-size", memory, ignored("67108864")},
      {"aof-load-truncated", yesOrNo, ignored("yes")},
      {"aof-use-rdb-preamble", yesOrNo, ignored("yes")},
      {"aof-timestamp-enabled", yesOrNo, ignored("no")},
      {"aof-rewrite-incremental-fsync", yesOrNo, ignored("yes")},
      {"aof-disable-auto-gc", yesOrNo, ignored("no")},
  };
  return rows;
}

}  // namespace dictum::server
