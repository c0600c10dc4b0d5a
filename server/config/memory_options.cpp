#include "server/config/option_rows.hpp"

namespace dictum::server {

std::span<const Option> memoryOptions() {
  using namespace takes;
  using namespace backings;
  constexpr ValueType evictionPolicy = oneOf(
      "volatile-lru volatile-lfu volatile-random volatile-ttl allkeys-lru allkeys-lfu allkeys-random "
      "noeviction");

  static constexpr Option rows[] = {
      {"maxmemory", memory, only("0"), "Dictum does not limit its memory, and evicts nothing"},
      {"maxmemory-clients", text, always("0"), "Dictum does not limit the memory of all clients together"},
      {"maxmemory-policy", evictionPolicy, ignored("noeviction")},
      {"maxmemory-samples", integer(1, int32Max), ignored("5")},
      {"maxmemory-eviction-tenacity", integer(0, 100), ignored("10")},
      {"lfu-log-factor", count, ignored("10")},
      {"lfu-decay-time", count, ignored("1")},
      {"active-expire-effort", integer(1, 10), ignored("1")},
      {"lazyfree-lazy-eviction", yesOrNo, ignored("no")},
      {"lazyfree-lazy-expire", yesOrNo, ignored("no")},
      {"lazyfree-lazy-server-del", yesOrNo, ignored("no")},
      {"lazyfree-lazy-user-del", yesOrNo, ignored("no")},
      {"lazyfree-lazy-user-flush", yesOrNo, ignored("no")},
      {"activedefrag", yesOrNo, ignored("no")},
      {"active-defrag-ignore-bytes", memory, ignored("104857600")},
      {"active-defrag-threshold-lower", count, ignored("10")},
      {"active-defrag-threshold-upper", count, ignored("100")},
      {"active-defrag-cycle-min", count, ignored("1")},
      {"active-defrag-cycle-max", count, ignored("25")},
      {"active-defrag-cycle-us", count, ignored("500")},
      {"active-defrag-max-scan-fields", count, ignored("1000")},
      {"jemalloc-bg-thread", yesOrNo, ignored("no")},
      {"list-compress-depth", integer(0, int32Max), ignored("0")},
      {"list-max-ziplist-entries", count, ignored("512")},
      {"list-max-ziplist-value", memory, ignored("64")},
  };
  return rows;
}

}  // namespace dictum::server
