#include "server/loop/cron/databases_cron.hpp"

#include <algorithm>
#include <cstddef>

#include "store/types/hash/field_expiry.hpp"

namespace dictum::server {

void DatabasesCron::tick() {
  // A load has sized the dicts for the keys that are still to come.
  if (store_.environment().heldBy(store::Hold::Loading)) return;
  constexpr int resizesPerTick = 16;
  const int count = store_.databaseCount();
  for (int done = 0; done < std::min(count, resizesPerTick); ++done) {
    store_.database(nextToResize_).resizeTables();
    nextToResize_ = (nextToResize_ + 1) % count;
  }
  inExpiryCycle_ = true;
  if (!settings_.activeRehashing) return;
  for (int index = 0; index < count; ++index)
    if (store_.database(index).rehashSlice()) return;
}

bool DatabasesCron::expireSome(const Slice& slice) {
  if (!inExpiryCycle_) return false;
  constexpr std::size_t effortBetweenLooksAtTheClock = 256;
  // The databases take turns, so that a flood in one does not keep the others' keys waiting.
  for (int finishedInARow = 0; expiresActively_ && finishedInARow < store_.databaseCount();) {
    store::Database& database = store_.database(nextToExpire_);
    const bool moreKeys = database.expireDue(effortBetweenLooksAtTheClock);
    const bool more = store::expireDueFields(database, effortBetweenLooksAtTheClock) || moreKeys;
    nextToExpire_ = (nextToExpire_ + 1) % store_.databaseCount();
    finishedInARow = more ? 0 : finishedInARow + 1;
    if (more && slice.over()) {
      ++expiryOverruns_;
      return true;
    }
  }
  inExpiryCycle_ = false;
  return false;
}

}  // namespace dictum::server
