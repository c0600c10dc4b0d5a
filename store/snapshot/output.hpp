#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "store/compatibility/dialect.hpp"
#include "store/compatibility/features.hpp"
#include "store/keyspace/store.hpp"
#include "store/rdb/sliced_entry.hpp"
#include "store/rdb/version.hpp"
#include "store/rdb/writer.hpp"
#include "store/snapshot/sink.hpp"

namespace dictum::store {

/// What a snapshot holds besides the keys.
struct SnapshotPreamble {
  using Fields = std::vector<std::pair<std::string, std::string>>;

  Fields auxiliary;
  std::vector<std::string> libraries;
  bool compresses = true;
  /// Whether each key has its idle time or frequency, for eviction to go by after loading.
  bool includesUsage = false;
  /// Matters only if the data needs more than the versions that the dialects share. If this dialect cannot
  /// hold the data, Redis's is written.
  Dialect dialect = Dialect::Redis;
};

/// The features of all entries, expired or not, in constant time for each database.
Features featuresIn(const Store& store) noexcept;

/// Makes one RDB stream of entries that come in any order, from any database, even while a large one is
/// partly written. Those that come meanwhile are held back until it is complete.
///
/// Invariants: at most one large entry is partly written, and chunks are held back only while one is.
class SnapshotOutput {
 public:
  SnapshotOutput(Store& store, SnapshotSink& sink, const SnapshotPreamble& preamble);

  void write(int database, const Entry& entry);

  void beginLarge(int database, const Entry& entry);
  bool inLarge() const noexcept { return large_.has_value(); }
  /// Writes one more slice. Returns true once the entry is whole.
  bool continueLarge();

  /// Ends the stream. No large entry may be partly written.
  void finish();

  SnapshotSink& sink() const noexcept { return *sink_; }
  /// The bytes that are held here, and have not reached the sink.
  std::size_t heldBytes() const noexcept { return heldBackBytes_ + writer_.size(); }

 private:
  /// Hands the buffered entries to the sink, or holds them back.
  void flush();

  SnapshotSink* sink_;
  /// The oldest that holds the data of the snapshot's instant.
  rdb::Version version_;
  /// For whole entries. Each chunk that it gives names its own database.
  rdb::Writer writer_;
  std::optional<int> selected_;
  rdb::Writer largeWriter_;
  std::optional<rdb::SlicedEntry> large_;
  std::vector<rdb::Chunk> heldBack_;
  std::size_t heldBackBytes_ = 0;
};

}  // namespace dictum::store
