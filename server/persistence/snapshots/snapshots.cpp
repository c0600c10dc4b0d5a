#include "server/persistence/snapshots/snapshots.hpp"

#include <cassert>
#include <string>
#include <utility>

#include "commands/core/version.hpp"
#include "store/memory/heap.hpp"
#include "store/rdb/version.hpp"

namespace dictum::server {

namespace {

bool evictsByUsage(store::EvictionPolicy policy) {
  using enum store::EvictionPolicy;
  return policy == VolatileLru || policy == AllKeysLru || goesByFrequency(policy) ||
         goesByModification(policy);
}

}  // namespace

Snapshots::Snapshots(const Settings& settings, store::Store& store, commands::Clients& clients,
                     commands::Scripting& scripting, Cron& cron)
    : settings_(settings), store_(store), clients_(clients), scripting_(scripting), cron_(cron) {
  cron.addChore("snapshot-cycle", [this](const Slice& slice) { return advance(&slice); });
}

store::SnapshotPreamble Snapshots::preamble() const {
  store::SnapshotPreamble preamble{.auxiliary = {{"redis-ver", std::string(commands::redisVersion)},
                                                 {"dictum-ver", std::string(commands::dictumVersion)},
                                                 {"redis-bits", "64"},
                                                 {"ctime", std::to_string(store_.environment().now / 1000)},
                                                 {"used-mem", std::to_string(store::heap::used())}},
                                   .libraries = scripting_.librarySources(),
                                   .compresses = settings_.rdbCompression,
                                   .includesUsage = evictsByUsage(settings_.evictionPolicy),
                                   .dialect = settings_.rdbDialect};
  if (moreFields_)
    for (auto& field : moreFields_()) preamble.auxiliary.push_back(std::move(field));
  return preamble;
}

bool Snapshots::canWrite(store::Dialect dialect) const noexcept {
  return store::rdb::canHold(dialect, store::featuresIn(store_));
}

void Snapshots::warnOfDialectProblem(Logger& logger) const {
  if (!canWrite(settings_.rdbDialect)) logger.warning(dialectProblem);
}

void Snapshots::start(store::SnapshotSink& sink, const store::SnapshotPreamble::Fields& auxiliary,
                      std::optional<store::Dialect> dialect) {
  assert(!busy());
  store::SnapshotPreamble front = preamble();
  front.auxiliary.insert(front.auxiliary.end(), auxiliary.begin(), auxiliary.end());
  if (dialect) front.dialect = *dialect;
  snapshot_.emplace(store_, sink, front);
  cron_.wake();
}

void Snapshots::abandon(const store::SnapshotSink& sink) {
  if (!writesTo(sink)) return;
  snapshot_->abandon();
  cron_.wake();
}

void Snapshots::preempt() {
  if (busy() && snapshot_->sink()) abandon(*snapshot_->sink());
}

void Snapshots::advanceUntilStalled() { advance(nullptr); }

void Snapshots::clear() {
  preempt();
  advanceUntilStalled();
}

bool Snapshots::advance(const Slice* slice) {
  if (!busy()) return false;
  bool more = true;
  while (more && !(slice && slice->over())) more = snapshot_->step();
  if (snapshot_->takeRetrySignal()) clients_.resumePostponed();
  if (!snapshot_->done()) return more;
  snapshot_.reset();
  // Another may be waiting for its turn.
  return true;
}

std::size_t Snapshots::bufferBytes() const noexcept {
  if (!busy()) return 0;
  return snapshot_->heldBytes() + (snapshot_->sink() ? snapshot_->sink()->backlog() : 0);
}

}  // namespace dictum::server
