#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

#include "server/persistence/disk/background_job.hpp"
#include "server/persistence/disk/files.hpp"

namespace dictum::server {

/// `nodes.conf` on the disk. It knows nothing of the text.
///
/// A save that must not wait for the disk goes to `nodes.conf.recent`, until a thread has synced it and put
/// it in place. Start-up prefers that file only if it is whole and was written beside this very `nodes.conf`.
/// So it does no harm after a loss of power, or once a user or Redis has replaced `nodes.conf`.
///
/// Invariants:
/// - The file under that name is locked by this process, from before it is read until the process ends.
/// - It is only ever replaced whole, by renaming a file that has been synced.
class NodesFile {
 public:
  /// What the new text has to outlive by the time that `save` returns.
  enum class Survives : std::uint8_t { ProcessCrash, PowerLoss };

  /// Locks and reads the file, and makes an empty one if there is none. Throws if it cannot.
  NodesFile(Files& files, std::string path);

  const std::string& path() const noexcept { return path_; }
  /// The latest text that was saved before start-up.
  const std::string& initialText() const noexcept { return initialText_; }

  /// After an error, the old text or the new one is saved. The first save, and the first after any error,
  /// always wait for the disk.
  [[nodiscard]] std::error_code save(std::string_view text, Survives survives);
  /// Has the thread make the latest text survive a loss of power, unless it does already or the thread is
  /// busy. Returns the error of the thread's previous attempt, after which the text must be saved again.
  [[nodiscard]] std::error_code syncInBackground();
  /// Waits for the thread, if it runs, and returns its error.
  [[nodiscard]] std::error_code awaitSync();

 private:
  /// An attempt to put a text in place.
  struct Replacement {
    std::uint64_t checksum = 0;
    /// Null unless it has been renamed.
    std::unique_ptr<File> file;
    std::error_code error;
  };

  void readRecent();
  std::error_code saveRecent(std::string_view text);
  Replacement replace(std::string_view text) const;
  std::error_code finish(Replacement replacement);

  Files& files_;
  const std::string path_;
  const std::string recentPath_;
  std::string initialText_;
  /// The file in place, which holds the lock.
  std::unique_ptr<File> file_;
  std::uint64_t checksumInPlace_ = 0;
  bool nextSaveWaits_ = true;
  bool recentExists_ = false;
  /// The latest text, if it is only in `nodes.conf.recent` and the thread has not been given it.
  std::optional<std::string> unsynced_;

  /// Of the text that the thread was last given.
  std::uint64_t checksumOnItsWay_ = 0;
  /// The thread's own while there is one.
  Replacement background_;
  /// Last, as its destructor waits for the thread.
  std::optional<BackgroundJob> job_;
};

}  // namespace dictum::server
