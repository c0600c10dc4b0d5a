#include "store/snapshot/snapshot.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "dict/check.hpp"
#include "store/memory/heap.hpp"

namespace dictum::store {

namespace {

/// Enough to keep a disk or a socket busy.
constexpr std::size_t backlogThatStopsTheScan = std::size_t{4} << 20;
constexpr std::size_t smallestUnsentLimit = 4 * backlogThatStopsTheScan;

}  // namespace

Snapshot::Snapshot(Store& store, SnapshotSink& sink, const SnapshotPreamble& preamble)
    : store_(store),
      environment_(store.environment()),
      output_(std::in_place, store, sink, preamble),
      unsentLimit_(std::max(smallestUnsentLimit, heap::used() / 20)) {
  check(environment_.saver == nullptr, "a store has one snapshot at a time");
  environment_.saver = this;
  environment_.mark = !environment_.mark;
  for (int index = store.databaseCount() - 1; index >= 0; --index) {
    Keyspace& keyspace = store.database(index).keyspace_;
    if (keyspace.size() == 0) continue;
    keyspace.setOrigin(index);
    origins_.push_back(index);
    totalKeys_ += keyspace.size();
  }
}

Snapshot::~Snapshot() {
  abandon();
  while (step()) {
  }
}

bool Snapshot::step() {
  if (done() || (output_ && output_->sink().backlog() > backlogThatStopsTheScan)) return false;
  if (environment_.pins && environment_.pins->settleForSnapshot()) return true;
  if (!queue_.empty()) {
    continueLarge();
  } else if (scanned_) {
    leaveKeyspace();
  } else if (!origins_.empty()) {
    scanSome();
  } else {
    assert(keysDone_ == totalKeys_ && awaitedCount_ == 0);
    environment_.saver = nullptr;
    if (output_) {
      output_->finish();
      closeSink(true);
    }
  }
  return !done();
}

void Snapshot::abandon() {
  if (!output_) return;
  closeSink(false);
  while (!queue_.empty()) dequeue(queue_.begin());
}

void Snapshot::closeSink(bool whole) {
  SnapshotSink& sink = output_->sink();
  output_.reset();
  sink.close(whole);
}

bool Snapshot::takeRetrySignal() noexcept {
  if (stallsWrites_ && (!output_ || unsentBytes() <= unsentLimit_ / 2)) {
    stallsWrites_ = false;
    retrySignal_ = true;
  }
  return std::exchange(retrySignal_, false);
}

void Snapshot::scanSome() {
  constexpr int bucketsPerStep = 16;
  constexpr std::size_t bytesPerStep = std::size_t{64} << 10;
  const int origin = origins_.back();
  std::size_t bytes = 0;
  for (Entry* entry : scan_.batch(keyspaceOf(origin), bucketsPerStep)) {
    if (!environment_.owes(*entry)) continue;
    // The next step looks at these buckets again, and passes what is marked by then.
    if (bytes >= bytesPerStep) return;
    if (output_ && rdb::SlicedEntry::isLarge(*entry)) {
      enqueue(origin, *entry);
      continue;
    }
    if (output_ && !entry->embedsValue()) bytes += entry->memoryUsage();
    write(origin, *entry);
  }
  scanned_ = !scan_.advance();
}

void Snapshot::leaveKeyspace() {
  const int origin = origins_.back();
  keyspaceOf(origin).setOrigin(std::nullopt);
  if (auto flushed = flushed_.extract(origin)) environment_.reclaimer.dispose(std::move(flushed.mapped()));
  origins_.pop_back();
  scanned_ = false;
}

/// SWAPDB may have given it another number.
Keyspace& Snapshot::keyspaceOf(int origin) {
  if (const auto flushed = flushed_.find(origin); flushed != flushed_.end()) return flushed->second;
  int index = origin;
  while (store_.database(index).keyspace().origin() != origin) index = (index + 1) % store_.databaseCount();
  return store_.database(index).keyspace_;
}

void Snapshot::write(int database, Entry& entry) {
  if (output_) output_->write(database, entry);
  markWritten(entry);
}

void Snapshot::markWritten(Entry& entry) noexcept {
  assert(environment_.owes(entry) && keysDone_ < totalKeys_);
  entry.setMark(environment_.mark);
  ++keysDone_;
}

void Snapshot::save(const Keyspace& home, Entry& entry) {
  const auto queued = entry.embedsValue() ? queue_.end() : std::ranges::find(queue_, &entry, &Large::entry);
  if (queued == queue_.end()) {
    write(*home.origin(), entry);
  } else if (queued == queue_.begin()) {
    while (!continueLarge()) {
    }
  } else {
    output_->write(queued->database, entry);
    dequeue(queued);
  }
}

bool Snapshot::defers(const Keyspace& home, Entry& entry) {
  if (!output_) return false;
  if (rdb::SlicedEntry::isLarge(entry)) {
    if (!std::exchange(enqueue(*home.origin(), entry)->awaited, true)) ++awaitedCount_;
    return true;
  }
  stallsWrites_ = stallsWrites_ || (unsentBytes() > unsentLimit_ && output_->sink().holdsWritesBack());
  return stallsWrites_;
}

void Snapshot::adopt(const Keyspace& home, OwnedEntry entry) {
  if (output_ && rdb::SlicedEntry::isLarge(*entry)) {
    adoptedBytes_ += entry->memoryUsage();
    const auto queued = enqueue(*home.origin(), *entry);
    queued->adopted = std::move(entry);
    return;
  }
  save(home, *entry);
  environment_.reclaimer.dispose(std::move(entry));
}

void Snapshot::adopt(Keyspace keyspace) {
  const int origin = *keyspace.origin();
  flushed_.emplace(origin, std::move(keyspace));
  // Commands that waited for one of its keys can run now.
  retrySignal_ = true;
}

Snapshot::Queue::iterator Snapshot::enqueue(int database, Entry& entry) {
  assert(output_ && environment_.owes(entry));
  const auto queued = std::ranges::find(queue_, &entry, &Large::entry);
  return queued != queue_.end() ? queued : queue_.insert(queued, {database, &entry, nullptr});
}

bool Snapshot::continueLarge() {
  if (!output_->inLarge()) output_->beginLarge(queue_.front().database, *queue_.front().entry);
  if (!output_->continueLarge()) return false;
  dequeue(queue_.begin());
  return true;
}

void Snapshot::dequeue(const Queue::iterator& large) {
  markWritten(*large->entry);
  if (large->awaited) --awaitedCount_;
  if (large->adopted) adoptedBytes_ -= std::min(adoptedBytes_, large->adopted->memoryUsage());
  environment_.reclaimer.dispose(std::move(large->adopted));
  queue_.erase(large);
  retrySignal_ = true;
}

}  // namespace dictum::store
