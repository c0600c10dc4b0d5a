#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "server/persistence/snapshots/snapshots.hpp"
#include "server/replication/history/backlog.hpp"
#include "server/replication/scratch/scratch_file.hpp"
#include "store/compatibility/dialect.hpp"

namespace dictum::server {

/// One snapshot as the replicas that share it are to get it. Only the part that some of them still need is
/// held, and the snapshot waits for the slowest.
///
/// Invariants:
/// - The snapshot is at most one of closed and abandoned, and nothing is written after either.
/// - `checksum_` is that of all that the snapshot has written.
/// - With a file, `bytes_` is empty until the snapshot is closed. Then it goes on with the file's length and
///   its first `readBack_` bytes.
class FullSync final : store::SnapshotSink {
 public:
  /// Starts a snapshot, which goes out as it is made, between two copies of a mark.
  FullSync(Snapshots& snapshots, std::optional<store::Dialect> dialect);
  /// The same for replicas that must know the length first. It goes through a file.
  FullSync(Snapshots& snapshots, std::optional<store::Dialect> dialect, Files& files);
  FullSync(const FullSync&) = delete;
  ~FullSync() override { snapshots_.abandon(*this); }

  const Backlog& bytes() const noexcept { return bytes_; }
  /// Whether `bytes` reach to the end of the transfer.
  bool whole() const noexcept { return closed_ && (!file_ || readBack_ == file_->size()); }
  /// Why it will never be whole; empty if it may.
  std::string_view failure() const noexcept;

  /// No replica needs the bytes before `offset` any more.
  void advanceTo(Offset offset);
  /// While this is set the snapshot does not wait for the replicas, as a client's write waits for it.
  void setUrgent(bool urgent) noexcept { urgent_ = urgent; }

  /// What is held for a replica at `offset`, beyond what a snapshot holds when all goes well.
  std::size_t excessFor(Offset offset) const noexcept;
  /// The memory that `Snapshots::bufferBytes` does not count.
  std::size_t bufferBytes() const noexcept {
    return bytes_.memoryUsage() - (snapshots_.writesTo(*this) ? backlog() : 0);
  }

 private:
  void write(store::rdb::Chunk chunk) override;
  void close(bool whole) override;
  std::size_t backlog() const noexcept override { return urgent_ ? 0 : bytes_.size(); }
  bool holdsWritesBack() const noexcept override { return false; }

  void keep(std::string_view bytes);

  Snapshots& snapshots_;
  Backlog bytes_;
  std::string mark_;
  std::optional<ScratchFile> file_;
  std::uint64_t readBack_ = 0;
  std::uint64_t checksum_ = 0;
  bool closed_ = false;
  bool abandoned_ = false;
  bool urgent_ = false;
};

}  // namespace dictum::server
