#include "server/cron/cron.hpp"

#include <algorithm>
#include <chrono>

namespace dictum::server {

void Cron::tick() {
  dispatcher_.readClock();
  databasesCron();
  if (++ticksSinceJobs_ < settings_.hz) return;
  ticksSinceJobs_ = 0;
  for (const auto& job : jobs_) job();
}

void Cron::catchUp() {
  dispatcher_.readClock();
  expireSlice();
}

void Cron::databasesCron() {
  constexpr int resizesPerTick = 16;
  const int count = store_.databaseCount();
  for (int done = 0; done < std::min(count, resizesPerTick); ++done) {
    store_.database(nextToResize_).resizeTables();
    nextToResize_ = (nextToResize_ + 1) % count;
  }
  expireSlice();
  if (!settings_.activeRehashing) return;
  for (int index = 0; index < count; ++index)
    if (store_.database(index).rehashSlice()) return;
}

void Cron::expireSlice() {
  using Clock = std::chrono::steady_clock;
  constexpr std::size_t effortBetweenLooksAtTheClock = 256;
  const auto end = Clock::now() + std::chrono::milliseconds(1);

  // The databases take turns, so that a flood in one does not keep the others' keys waiting.
  behind_ = false;
  for (int settled = 0; expiresActively_ && settled < store_.databaseCount() && !behind_;) {
    const bool more = store_.database(nextToExpire_).expireDue(effortBetweenLooksAtTheClock);
    nextToExpire_ = (nextToExpire_ + 1) % store_.databaseCount();
    settled = more ? 0 : settled + 1;
    behind_ = more && Clock::now() >= end;
  }
  dispatcher_.serveBlocked();
}

}  // namespace dictum::server
