#include "server/memory/eviction.hpp"

#include <algorithm>
#include <string_view>
#include <utility>

#include "store/memory/heap.hpp"

namespace dictum::server {

namespace {

/// LATENCY's name for eviction, whether a request or cron does it.
constexpr std::string_view evictionEvent = "eviction-cycle";

}  // namespace

Eviction::Eviction(commands::Dispatcher& dispatcher, commands::Latency& latency, Cron& cron, Info& info,
                   Logger& logger, std::function<std::size_t()> uncounted)
    : dispatcher_(dispatcher),
      environment_(dispatcher.store().environment()),
      latency_(latency),
      logger_(logger),
      limit_(dispatcher.store(), std::move(uncounted)) {
  dispatcher_.gate().onMemoryCeiling([this] { return makeRoom(); });
  cron.addChore(evictionEvent, [this](const Slice& slice) { return catchUp(slice); });
  info.add(Info::Section::Stats, [this](InfoFields& fields) {
    fields.add("total_eviction_exceeded_time", exceededBefore_ + exceededFor());
    fields.add("current_eviction_exceeded_time", exceededFor());
  });
  info.onReset([this] {
    exceededBefore_ = 0;
    exceededSince_.reset();
  });
}

void Eviction::apply(const MemorySettings& settings) {
  using std::chrono::microseconds;
  constexpr std::int64_t boundless = 100;
  timeLimit_ = settings.evictionTenacity == boundless ? microseconds::max()
                                                      : settings.evictionTenacity * microseconds(50);
  environment_.usage.logFactor = settings.lfuLogFactor;
  environment_.usage.decayMinutes = settings.lfuDecayMinutes;
  limit_.setPolicy(settings.evictionPolicy, settings.evictionSamples);
  if (std::exchange(maxMemory_, settings.maxMemory) == settings.maxMemory) return;

  limit_.setLimit(maxMemory_);
  dispatcher_.gate().setMemoryCeiling(limit_.ceiling());
  if (limit_.exceeded())
    logger_.warning("maxmemory is ", maxMemory_, " bytes and ", store::heap::used(),
                    " are in use: keys will be evicted or writes refused, as maxmemory-policy says");
}

bool Eviction::makeRoom() {
  // Most requests are done before they first ask, and so never read the clock.
  std::optional<Slice> slice;
  const bool room =
      limit_.makeRoom([&] { return (slice ? *slice : slice.emplace()).elapsed() >= timeLimit_; });
  if (slice) latency_.observe(evictionEvent, slice->elapsed());
  dispatcher_.gate().setMemoryCeiling(limit_.ceiling());
  return room;
}

bool Eviction::catchUp(const Slice& slice) {
  const bool more = limit_.catchUp([&] { return slice.over(); });
  dispatcher_.gate().setMemoryCeiling(limit_.ceiling());
  if (!limit_.exceeded()) {
    exceededBefore_ += exceededFor();
    exceededSince_.reset();
  } else if (!exceededSince_) {
    exceededSince_ = environment_.now;
  }
  return more;
}

store::Millis Eviction::exceededFor() const noexcept {
  return exceededSince_ ? std::max<store::Millis>(environment_.now - *exceededSince_, 0) : 0;
}

}  // namespace dictum::server
