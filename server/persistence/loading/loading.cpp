#include "server/persistence/loading/loading.hpp"

#include <algorithm>
#include <utility>

#include "dict/check.hpp"

namespace dictum::server {

namespace {

/// Longer than other slices: the clients can do little meanwhile, and must not take the load's time by
/// asking.
constexpr std::chrono::milliseconds sliceOfLoading{10};

double shareLoaded(const Load& load) {
  return static_cast<double>(load.bytesLoaded()) /
         static_cast<double>(std::max({load.bytesInAll(), load.bytesLoaded(), std::uint64_t{1}}));
}

}  // namespace

Loading::Loading(commands::Dispatcher& dispatcher, Cron& cron, Info& info, Logger& logger)
    : dispatcher_(dispatcher), cron_(cron), logger_(logger) {
  cron.addChore("loading", [this](const Slice&) {
    if (!active()) return false;
    advanceFor(sliceOfLoading);
    // After the last slice, other chores may have work that waited for it.
    return true;
  });
  info.add(Info::Section::Persistence, [this](InfoFields& fields) { report(fields); });
}

void Loading::start(std::unique_ptr<Load> load, Ending ending) {
  check(!active(), "there is one load at a time");
  load_ = std::move(load);
  ending_ = std::move(ending);
  started_ = logged_ = now();
  setActive(true);
  cron_.wake();
}

void Loading::cancel() {
  load_.reset();
  ending_ = nullptr;
  setActive(false);
}

void Loading::advanceFor(std::chrono::microseconds duration) {
  for (const Slice slice; active();) {
    if (const Load::Progress progress = load_->step(); progress != Load::Progress::More) end(progress);
    if (slice.elapsed() >= duration) break;
  }
  if (active()) logProgress();
}

void Loading::setActive(bool active) {
  dispatcher_.store().environment().hold(store::Hold::Loading, active);
  dispatcher_.gate().obstacles().set(commands::Obstacle::Loading, active, stillLoading);
}

void Loading::end(Load::Progress progress) {
  const std::unique_ptr<Load> load = std::move(load_);
  setActive(false);
  keysLoaded_ = load->keysLoaded();
  keysExpired_ = load->keysExpired();
  std::optional<std::string> failure;
  if (progress == Load::Progress::Failed)
    logger_.warning(failure.emplace(load->failure()));
  else
    logger_.notice("Loaded ", load->bytesLoaded(), " bytes in ", now() - started_, " ms");
  std::exchange(ending_, nullptr)(failure);
}

void Loading::logProgress() {
  constexpr store::Millis betweenLines = 2000;
  if (now() - logged_ < betweenLines) return;
  logged_ = now();
  logger_.notice("Loading: ", static_cast<int>(100 * shareLoaded(*load_)), "% of ", load_->bytesInAll(),
                 " bytes");
}

void Loading::report(InfoFields& fields) const {
  fields.add("loading", int{active()});
  fields.add("async_loading", 0);
  if (active()) {
    const double share = shareLoaded(*load_);
    const double seconds = static_cast<double>(now() - started_) / 1000;
    fields.add("loading_start_time", started_ / 1000);
    fields.add("loading_total_bytes", load_->bytesInAll());
    fields.add("loading_rdb_used_mem", load_->memoryOfWriter());
    fields.add("loading_loaded_bytes", load_->bytesLoaded());
    fields.addDecimal("loading_loaded_perc", 100 * share, 2);
    fields.addDecimal("loading_eta_seconds", share > 0 ? seconds * (1 - share) / share : 1, 0);
  }
  fields.add("rdb_last_load_keys_expired", active() ? load_->keysExpired() : keysExpired_);
  fields.add("rdb_last_load_keys_loaded", active() ? load_->keysLoaded() : keysLoaded_);
}

store::Millis Loading::now() const noexcept {
  return std::chrono::duration_cast<std::chrono::milliseconds>(dispatcher_.clock().now()).count();
}

}  // namespace dictum::server
