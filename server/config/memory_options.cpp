#include "server/config/option_rows.hpp"

namespace dictum::server {

std::span<const Option> memoryOptions() {
  using namespace takes;
  using namespace backings;
  constexpr ValueType evictionPolicy = oneOf(
      "volatile-lru volatile-lfu volatile-random volatile-ttl volatile-lrm allkeys-lru allkeys-lfu "
      "allkeys-random allkeys-lrm noeviction");

  static constexpr Option rows[] = {
      {"maxmemory", memory, live<&Settings::maxMemory>,
       "The memory in use past which keys are evicted or writes refused; 0 for no limit."},
      {"maxmemory-clients", memoryOrPercent, live<&Settings::maxClientMemory>,
       "How much may wait in the buffers of all clients together before the one with most is disconnected: a "
       "size, or a percentage of `maxmemory`; 0 for no limit."},
      {"maxmemory-policy", evictionPolicy, live<&Settings::evictionPolicy>, "Which keys are evicted first."},
      {"maxmemory-samples", integer(1, int32Max), live<&Settings::evictionSamples>,
       "How many keys are looked at for each that is evicted. It is taken as 2 at least and 64 at most."},
      {"maxmemory-eviction-tenacity", integer(0, 100), live<&Settings::evictionTenacity>,
       "How long one request may evict, in steps of 50 microseconds; 100 for as long as it takes."},
      {"lfu-log-factor", integer(0, int32Max), live<&Settings::lfuLogFactor>,
       "The higher, the more uses it takes to raise a key's LFU counter."},
      {"lfu-decay-time", integer(0, int32Max), live<&Settings::lfuDecayMinutes>,
       "The idle minutes that lower a key's LFU counter by one; 0 for never."},
      {"disable-thp", yesOrNo, live<&Settings::disablesHugePages>,
       "Whether to do without transparent huge pages."},
      {"activedefrag", yesOrNo, live<&Settings::compacts>,
       "Whether active defrag moves data out of sparse pages, so that memory goes back to the system."},
      {"active-defrag-ignore-bytes", memory, live<&Settings::compactionIgnoredBytes>,
       "The wasted bytes below which active defrag does not start."},
      {"active-defrag-threshold-lower", integer(0, 1000), live<&Settings::compactionThresholdPercent>,
       "The same, as a percentage of the memory in use."},
      {"active-defrag-cycle-max", integer(1, 99), live<&Settings::compactionTimePercent>,
       "The percentage of the time that active defrag may take."},
      {"active-expire-effort", integer(1, 10), ignored("1")},
      {"lazyfree-lazy-eviction", yesOrNo, metAnyway("yes")},
      {"lazyfree-lazy-expire", yesOrNo, metAnyway("yes")},
      {"lazyfree-lazy-server-del", yesOrNo, metAnyway("yes")},
      {"lazyfree-lazy-user-del", yesOrNo, metAnyway("yes")},
      {"lazyfree-lazy-user-flush", yesOrNo, metAnyway("yes")},
      {"active-defrag-threshold-upper", count, ignored("100")},
      {"active-defrag-cycle-min", count, ignored("1")},
      {"active-defrag-cycle-us", count, ignored("500")},
      {"active-defrag-max-scan-fields", count, ignored("1000")},
      {"jemalloc-bg-thread", yesOrNo, ignored("yes")},
      {"list-compress-depth", integer(0, int32Max), ignored("0")},
      {"list-max-ziplist-entries", count, metAnyway("512")},
      {"list-max-ziplist-value", memory, metAnyway("64")},
      {"key-memory-histograms", yesOrNo, ignored("no")},
  };
  return rows;
}

}  // namespace dictum::server
