#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "server/persistence/disk/background_job.hpp"
#include "server/persistence/disk/files.hpp"

namespace dictum::server {

/// Makes a primary's snapshot this server's snapshot file, so that a restart cannot bring back the data from
/// before the full sync. A helper thread copies it while it is being checked.
///
/// Invariants:
/// - The old file is replaced in one step, and only by a whole and synced copy.
/// - No copy is left behind unless it has been installed.
class SnapshotInstaller {
 public:
  /// Begins to copy. The helper thread calls `wake` when it is `ready`.
  SnapshotInstaller(Files& files, std::shared_ptr<File> source, std::uint64_t size, std::string temporaryPath,
                    std::function<void()> wake);
  SnapshotInstaller(const SnapshotInstaller&) = delete;
  ~SnapshotInstaller();

  /// Whether the copy is whole, or has failed.
  bool ready() const noexcept { return job_.done(); }
  /// Call it once, when `ready`. Returns the cause if the old file may have stayed.
  [[nodiscard]] std::optional<std::string> installAs(const std::string& path);

 private:
  /// Runs on the helper thread.
  void copy() const;

  Files& files_;
  const std::shared_ptr<File> source_;
  const std::uint64_t size_;
  const std::string temporaryPath_;
  bool renamed_ = false;
  std::atomic<bool> cancelled_ = false;
  BackgroundJob job_;
};

}  // namespace dictum::server
