#include <algorithm>

#include "server/config/option_rows.hpp"
#include "store/text/concat.hpp"

namespace dictum::server {

namespace {

bool asksForNoSave(std::string_view value, const Settings&) {
  return std::ranges::count(splitAtSpaces(store::lowerCase(value)), "save") == 0;
}

}  // namespace

std::span<const Option> snapshotOptions() {
  using namespace takes;
  using namespace backings;
  constexpr std::string_view noPersistence = "Dictum keeps its data in memory only, and writes none to disk";

  static constexpr Option rows[] = {
      {"save", words, only(""), noPersistence},
      {"shutdown-on-sigint", words, only("default", asksForNoSave), noPersistence},
      {"shutdown-on-sigterm", words, only("default", asksForNoSave), noPersistence},
      {"dbfilename", text, protect(ignored("dump.rdb"))},
      {"stop-writes-on-bgsave-error", yesOrNo, ignored("yes")},
      {"rdbcompression", yesOrNo, live<&Settings::rdbCompression>,
       "Whether long strings in a snapshot are compressed."},
      {"rdbchecksum", yesOrNo, ignored("yes")},
      {"rdb-del-sync-files", yesOrNo, ignored("no")},
      {"rdb-save-incremental-fsync", yesOrNo, ignored("yes")},
      {"rdb-version-check", oneOf("strict relaxed"), ignored("strict")},
      {"sanitize-dump-payload", oneOf("no yes clients"), ignored("no")},
  };
  return rows;
}

}  // namespace dictum::server
