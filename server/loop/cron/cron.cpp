#include "server/loop/cron/cron.hpp"

namespace dictum::server {

Cron::Cron(const Settings& settings, commands::Dispatcher& dispatcher)
    : settings_(settings), dispatcher_(dispatcher), databases_(settings, dispatcher.store()) {
  addChore("expire-cycle", [this](const Slice& slice) { return databases_.expireSome(slice); });
}

void Cron::tick() {
  dispatcher_.readClock();
  databases_.tick();
  for (const auto& task : tickTasks_) task();
  if (++ticksThisSecond_ < settings_.hz) return;
  ticksThisSecond_ = 0;
  for (const auto& task : secondTasks_) task();
}

void Cron::doChores() {
  dispatcher_.readClock();
  behind_ = false;
  for (const auto& [name, chore] : chores_) {
    const Slice slice;
    behind_ = chore(slice) || behind_;
    if (choreTimer_) choreTimer_(name, slice.elapsed());
  }
  dispatcher_.serveBlocked();
}

}  // namespace dictum::server
