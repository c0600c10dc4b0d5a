#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "server/persistence/disk/files.hpp"
#include "store/snapshot/sink.hpp"

namespace dictum::server {

/// Takes a snapshot to disk, on a thread of its own. The file is written under a temporary name, synced and
/// renamed, and then its folder is synced. So `path` is always whole: the previous file, or the new one.
class SnapshotFile final : public store::SnapshotSink {
 public:
  struct Options {
    std::string path;
    /// On the same file system. It is removed unless it becomes `path`.
    std::string temporaryPath;
    bool checksums = true;
  };

  struct Outcome {
    enum class Kind : std::uint8_t { Saved, Failed, Abandoned };

    Kind kind = Kind::Saved;
    /// Such as "cannot write to temp-7.rdb: No space left on device".
    std::string failure;
    /// The size of the file that was saved.
    std::uint64_t bytes = 0;
  };

  /// The thread calls `wake` when a large backlog has fallen, and when there is an outcome.
  SnapshotFile(Files& files, Options options, std::function<void()> wake);
  /// Abandons the file and waits for the thread, which takes no time once there is an outcome.
  ~SnapshotFile() override;

  void write(store::rdb::Chunk chunk) override;
  void close(bool whole) override;
  std::size_t backlog() const noexcept override { return backlog_.load(std::memory_order_relaxed); }
  bool holdsWritesBack() const noexcept override { return true; }

  /// May also follow `close(true)`. The outcome says whether it came in time.
  void abandon();

  /// Nothing while the thread works. A failure may come while the snapshot still runs: abandon that, too.
  std::optional<Outcome> outcome() const;

  // These two block.

  /// Until the backlog is small.
  void awaitRoom();
  /// The sink must be closed or abandoned.
  Outcome awaitOutcome();

 private:
  enum class Input : std::uint8_t { Open, Whole, Abandoned };

  void work();
  Outcome fillTemporary();
  Outcome install(Outcome filled);
  std::optional<store::rdb::Chunk> nextChunk();
  void release(store::rdb::Chunk chunk);
  bool abandoned() const;

  Files& files_;
  const Options options_;
  const std::function<void()> wake_;

  mutable std::mutex mutex_;
  std::condition_variable inputChanged_;
  std::condition_variable progressed_;
  std::deque<store::rdb::Chunk> chunks_;
  Input input_ = Input::Open;
  std::optional<Outcome> outcome_;
  /// The memory of the chunks. It changes only under the lock.
  std::atomic<std::size_t> backlog_ = 0;
  std::thread thread_;
};

}  // namespace dictum::server
