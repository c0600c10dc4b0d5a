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
/// A store has one snapshot at a time, as the next can flip the mark only when no entry is owed.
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

  /// Whether the commands that it has deferred should try again. It says so once.
  bool takeRelief() noexcept;

  /// What it holds that would be free without it, but for flushed databases and the sink's backlog.
  std::size_t heldBytes() const noexcept { return adoptedBytes_ + (output_ ? output_->heldBytes() : 0); }
  std::size_t keysDone() const noexcept { return keysDone_; }
  std::size_t keysInAll() const noexcept { return keysInAll_; }

 private:
  /// An entry that goes out in slices. It stays owed until the last, so that it is neither changed nor moved.
  struct Large {
    int database;
    Entry* entry;
    /// Set if it has left its database.
    OwnedEntry adopted;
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
  void settle(Entry& entry) noexcept;
  Queue::iterator enqueue(int database, Entry& entry);
  bool continueLarge();
  void dequeue(const Queue::iterator& large);
  std::size_t unsentBytes() const noexcept { return output_->heldBytes() + output_->sink().backlog(); }

  Store& store_;
  Environment& environment_;
  /// None once the sink is closed.
  std::optional<SnapshotOutput> output_;
  /// The databases that the scan has yet to finish, by their numbers at the start. It is in the last.
  std::vector<int> origins_;
  KeyScan scan_;
  bool scanned_ = false;
  std::map<int, Keyspace> flushed_;
  /// The first may be halfway out.
  Queue queue_;
  std::size_t adoptedBytes_ = 0;
  /// How much may be unsent before writes wait.
  std::size_t allowance_;
  bool stallsWrites_ = false;
  bool relief_ = false;
  std::size_t keysDone_ = 0;
  std::size_t keysInAll_ = 0;
};

}  // namespace dictum::store
