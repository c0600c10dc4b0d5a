#pragma once

#include <cstddef>
#include <deque>
#include <map>
#include <optional>
#include <vector>

#include "store/keyspace/saver.hpp"
#include "store/keyspace/store.hpp"
#include "store/snapshot/key_scan.hpp"
#include "store/snapshot/output.hpp"

namespace dictum::store {

/// Writes out all databases as they were when it was made, in small steps, while they go on changing.
///
/// Making it flips the store's mark, so that every entry is *owed*. A scan writes owed entries and marks
/// them. An entry that is about to change or go is written first, and a new one is born marked. So each entry
/// of that instant is written exactly once: the scan meets all that stay, and the mark keeps it from
/// repeating any.
///
/// Invariants:
/// - A store has one snapshot at a time, as the next can flip the mark only when no entry is owed.
/// - Each entry is marked once, so `keysDone` never passes `totalKeys`, and equals it at the end.
/// - The entries in the queue of large ones are all owed, and the queue is empty once the sink is closed.
/// - `awaitedCount_` counts the entries in that queue that are `awaited`.
class Snapshot final : Saver {
 public:
  Snapshot(Store& store, SnapshotSink& sink, const SnapshotPreamble& preamble);
  Snapshot(const Snapshot&) = delete;
  Snapshot& operator=(const Snapshot&) = delete;
  /// Abandons what is not done, and marks the rest at once.
  ~Snapshot() override;

  /// Does up to about a hundred microseconds of work. Returns false if it is done, or must wait for its sink.
  bool step();
  bool done() const noexcept { return environment_.saver != this; }

  /// Closes the sink. The steps that follow only mark.
  void abandon();
  /// Null once it is closed.
  const SnapshotSink* sink() const noexcept { return output_ ? &output_->sink() : nullptr; }

  /// Whether it has deferred a command for a large entry that it has not finished writing.
  bool isAwaited() const noexcept { return awaitedCount_ > 0; }
  /// Whether the commands that it has deferred should be tried again. Reading the signal clears it.
  bool takeRetrySignal() noexcept;

  /// The memory that only the snapshot keeps in use, not counting flushed databases and the sink's backlog.
  std::size_t heldBytes() const noexcept { return adoptedBytes_ + (output_ ? output_->heldBytes() : 0); }
  std::size_t keysDone() const noexcept { return keysDone_; }
  std::size_t totalKeys() const noexcept { return totalKeys_; }

 private:
  /// An entry that goes out in slices. It stays owed until the last, so that it is neither changed nor moved.
  struct Large {
    int database;
    Entry* entry;
    /// Set if it has left its database.
    OwnedEntry adopted;
    /// A command has been deferred for it.
    bool awaited = false;
  };
  using Queue = std::deque<Large>;

  void save(const Keyspace& home, Entry& entry) override;
  bool defers(const Keyspace& home, Entry& entry) override;
  void adopt(const Keyspace& home, OwnedEntry entry) override;
  void adopt(Keyspace keyspace) override;

  void closeSink(bool whole);
  void scanSome();
  void leaveKeyspace();
  Keyspace& keyspaceOf(int origin);
  void write(int database, Entry& entry);
  void markWritten(Entry& entry) noexcept;
  Queue::iterator enqueue(int database, Entry& entry);
  bool continueLarge();
  void dequeue(const Queue::iterator& large);
  std::size_t unsentBytes() const noexcept { return output_->heldBytes() + output_->sink().backlog(); }

  Store& store_;
  Environment& environment_;
  /// None once the sink is closed.
  std::optional<SnapshotOutput> output_;
  /// The databases that the scan has yet to finish, by their numbers at the start. The last is being scanned.
  std::vector<int> origins_;
  KeyScan scan_;
  /// The scan has reached the end of the current database.
  bool scanned_ = false;
  /// Databases that were flushed before the scan had finished them.
  std::map<int, Keyspace> flushed_;
  /// Large entries to write. The first may be partly written.
  Queue queue_;
  std::size_t awaitedCount_ = 0;
  std::size_t adoptedBytes_ = 0;
  /// How much may be unsent before writes wait.
  std::size_t unsentLimit_;
  bool stallsWrites_ = false;
  bool retrySignal_ = false;
  std::size_t keysDone_ = 0;
  std::size_t totalKeys_ = 0;
};

}  // namespace dictum::store
