#pragma once

#include <cstddef>

#include "store/rdb/chunk.hpp"

namespace dictum::store {

/// Where a snapshot goes: the bytes of an RDB file, without the checksum, which the sink adds.
/// None of these calls may start or abandon a snapshot.
class SnapshotSink {
 public:
  virtual ~SnapshotSink() = default;

  /// Must take the chunk, whatever its backlog.
  virtual void write(rdb::Chunk chunk) = 0;
  /// The last call: all has been written, or else the snapshot has been abandoned.
  virtual void close(bool whole) = 0;

  /// The bytes that it has taken and not yet passed on. The scan waits while they are many.
  virtual std::size_t backlog() const noexcept = 0;
  /// Whether writes to keys that are still owed wait too, once the backlog is very large. A sink that says no
  /// has the snapshot abandoned at a limit of its own.
  virtual bool holdsWritesBack() const noexcept = 0;
};

}  // namespace dictum::store
