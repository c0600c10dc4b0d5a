#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "server/persistence/disk/aof_writer.hpp"

namespace dictum::server {

/// Buffers effects for the AOF's writer, and tracks how much of them is appended and synced.
///
/// The AOF is *whole* if its files lead up to what is appended. Otherwise it needs a new base: until that
/// snapshot begins, effects are only counted, and until it is committed, none counts as synced.
///
/// Invariants:
/// - `synced` is at most `appended`, and neither ever falls.
/// - A whole AOF has a writer.
class AofStream {
 public:
  /// Past `largeBacklog` bytes it is `congested`.
  AofStream(std::function<void()> wake, std::uint64_t largeBacklog)
      : wake_(std::move(wake)), largeBacklog_(largeBacklog) {}

  void append(std::string_view unit) {
    appended_ += unit.size();
    if (writer_) buffer_.append(unit);
  }

  void append(const protocol::SharedPiece& piece) {
    appended_ += piece->size();
    if (writer_) buffer_.append(piece);
  }

  bool whole() const noexcept { return whole_; }
  /// What is appended from now on goes to `file`, which has `size` bytes, all synced.
  void continueIn(std::unique_ptr<File> file, std::uint64_t size);
  /// All that came before the last `continueIn` is on disk, and the manifest says so.
  void baseCommitted();
  /// Stops writing and drops what is not written, so that the AOF needs a new base.
  void interrupt(std::optional<std::string> failure = std::nullopt);
  std::uint64_t interruptions() const noexcept { return interruptions_; }

  // As those of `AofWriter`. Each ends with `refreshStatus`.
  void writeSoon() { flushAnd(&AofWriter::writeSoon); }
  void syncSoon() { flushAnd(&AofWriter::syncSoon); }
  void writeNow() { flushAnd(&AofWriter::writeNow); }
  void syncNow() { flushAnd(&AofWriter::syncNow); }
  /// Whether anything has been appended since the last of those.
  bool hasBufferedBytes() const noexcept { return !buffer_.empty(); }
  /// Reads the writer's progress and errors.
  void refreshStatus();

  /// Why effects cannot reach the disk. It holds until a write or a new base succeeds.
  const std::optional<std::string>& failure() const noexcept { return failure_; }
  /// The file itself is sound, and the next write or sync tries again.
  bool retries() const noexcept { return static_cast<bool>(status_.error); }
  bool syncing() const noexcept { return status_.syncing; }
  std::uint64_t backlog() const noexcept { return status_.backlog + buffer_.size(); }
  /// Clients' writes should wait for the disk.
  bool congested() const noexcept { return backlog() > largeBacklog_; }
  std::size_t bufferBytes() const { return buffer_.memoryUsage() + (writer_ ? writer_->bufferBytes() : 0); }
  std::uint64_t appended() const noexcept { return appended_; }
  std::uint64_t synced() const noexcept { return synced_; }

 private:
  void flushAnd(void (AofWriter::*step)());

  std::function<void()> wake_;
  std::uint64_t largeBacklog_;
  std::unique_ptr<AofWriter> writer_;
  AofWriter::Status status_;
  AofBytes buffer_;
  std::uint64_t appended_ = 0;
  std::uint64_t synced_ = 0;
  std::uint64_t interruptions_ = 0;
  std::optional<std::string> failure_;
  bool whole_ = false;
};

}  // namespace dictum::server
