#pragma once

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <system_error>
#include <thread>

#include "server/persistence/disk/aof_bytes.hpp"
#include "server/persistence/disk/files.hpp"

namespace dictum::server {

/// Appends a stream of records to one file after another. Its owner does the work while the disk is quick,
/// and a thread does what may take long.
///
/// Invariants:
/// - What is on disk is a prefix of the stream. A write that fails is truncated and its bytes are kept for
///   the next try, and a file gets its first byte only when the one before it is synced.
/// - One thread at a time works on the files.
/// - No more is written than was added.
class AofWriter {
 public:
  struct Status {
    /// The offset in the stream up to which all is on disk.
    std::uint64_t synced = 0;
    /// The bytes that are not written yet.
    std::uint64_t backlog = 0;
    /// Of the last try. Any call but `writeSoon` tries again.
    std::error_code error;
    /// A sync has failed for bytes that were no longer in memory. The kernel may have dropped them, and would
    /// not say so again, so nothing more is written.
    bool unrecoverable = false;
    /// The thread has been asked for a sync that it has not finished.
    bool syncing = false;
  };

  /// `file` has `size` bytes, all synced, and the next byte is at `offset` in the stream. The thread calls
  /// `wake` after each sync and each failure.
  AofWriter(std::unique_ptr<File> file, std::uint64_t size, std::uint64_t offset, std::function<void()> wake);
  /// Waits for the step that is under way, and drops what is not written.
  ~AofWriter();

  /// Takes whole records, and leaves `records` empty.
  void add(AofBytes& records);
  /// What is added from now on goes to this empty file.
  void continueIn(std::unique_ptr<File> file);
  /// Gives up the files before the last, as what they lack is on disk in another way.
  void forgetEarlierFiles();

  /// Writes at once, unless the disk is syncing or has lately been slow. Then the thread does it. Even a very
  /// long record is written at once: its reply leaves next, and it must then survive the death of the
  /// process.
  void writeSoon();
  void syncSoon();

  // These two block.
  void writeNow();
  void syncNow();

  Status status() const;
  std::size_t bufferBytes() const;

 private:
  using Clock = std::chrono::steady_clock;
  using Lock = std::unique_lock<std::mutex>;
  class Part;

  void work();
  void askThread();
  void drainHere(Lock& lock, bool sync);
  void drain(Lock& lock, bool sync);

  const std::function<void()> wake_;

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  /// Only the first is written to, and only the last is added to.
  std::list<Part> parts_;
  /// The offset of the end of what was added.
  std::uint64_t end_;
  std::uint64_t written_;
  Status status_;
  Clock::time_point slowUntil_;
  /// A thread is working on the files, without the lock.
  bool draining_ = false;
  bool threadAsked_ = false;
  bool syncAsked_ = false;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace dictum::server
