#include "server/loop/cron/cron.hpp"

#include <algorithm>

#include "store/types/hash/field_expiry.hpp"

namespace dictum::server {

Cron::Cron(const Settings& settings, commands::Dispatcher& dispatcher)
    : settings_(settings), dispatcher_(dispatcher), store_(dispatcher.store()) {
  addChore("expire-cycle",
           [this](const Slice& slice) { return expiryDue_ = expiryDue_ && expireSome(slice); });
}

void Cron::tick() {
  dispatcher_.readClock();
  // A load has sized the dicts for the keys that are still to come.
  if (!store_.environment().heldBy(store::Hold::Loading)) databasesCron();
  for (const auto& job : tickJobs_) job();
  if (++ticksThisSecond_ < settings_.hz) return;
  ticksThisSecond_ = 0;
  for (const auto& job : secondJobs_) job();
}

void Cron::doChores() {
  dispatcher_.readClock();
  behind_ = false;
  for (const auto& [name, chore] : chores_) {
    const Slice slice;
    behind_ = chore(slice) || behind_;
    if (stopwatch_) stopwatch_(name, slice.elapsed());
  }
  dispatcher_.serveBlocked();
}

void Cron::databasesCron() {
  constexpr int resizesPerTick = 16;
  const int count = store_.databaseCount();
  for (int done = 0; done < std::min(count, resizesPerTick); ++done) {
    store_.database(nextToResize_).resizeTables();
    nextToResize_ = (nextToResize_ + 1) % count;
  }
  expiryDue_ = true;
  if (!settings_.activeRehashing) return;
  for (int index = 0; index < count; ++index)
    if (store_.database(index).rehashSlice()) return;
}

bool Cron::expireSome(const Slice& slice) {
  constexpr std::size_t effortBetweenLooksAtTheClock = 256;
  // The databases take turns, so that a flood in one does not keep the others' keys waiting.
  for (int settled = 0; expiresActively_ && settled < store_.databaseCount();) {
    store::Database& database = store_.database(nextToExpire_);
    const bool moreKeys = database.expireDue(effortBetweenLooksAtTheClock);
    const bool more = store::expireDueFields(database, effortBetweenLooksAtTheClock) || moreKeys;
    nextToExpire_ = (nextToExpire_ + 1) % store_.databaseCount();
    settled = more ? 0 : settled + 1;
    if (more && slice.over()) {
      ++expiryOverruns_;
      return true;
    }
  }
  return false;
}

}  // namespace dictum::server
