#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "server/persistence/aof/aof_folder.hpp"
#include "server/persistence/disk/background_job.hpp"
#include "server/persistence/disk/snapshot_file.hpp"
#include "server/persistence/snapshots/snapshots.hpp"
#include "server/system/logger.hpp"

namespace dictum::server {

/// One rewrite of the AOF: prepares the folder, takes a snapshot as the new base, and commits it. Other
/// threads do all work on files. Destroying it abandons it, which leaves a whole AOF at any stage.
class Rewrite {
 public:
  struct Options {
    AofFolder::Increment increment;
    bool checksums;
    /// Called at the instant of the snapshot, with the file for the effects that follow.
    std::function<void(std::unique_ptr<File>)> split;
    /// Other threads call it when `advance` has something to do.
    std::function<void()> wake;
  };

  Rewrite(const AofFolder& folder, Snapshots& snapshots, Logger& logger, Options options);
  ~Rewrite();

  // Call these two only between units of effects, and only while the store holds all of the data.

  /// Does what takes no waiting.
  void advance();
  /// Blocks until it has ended. Another's snapshot that is in the way is abandoned.
  void finishNow();

  bool waitsForAnotherSnapshot() const noexcept { return stage_ == Stage::Waiting; }
  bool ended() const noexcept { return stage_ == Stage::Ended; }
  const std::optional<std::string>& failure() const noexcept { return failure_; }
  /// It has ended without failing, because its snapshot was abandoned for a more urgent one.
  bool preempted() const noexcept { return preempted_; }
  std::uint64_t baseSize() const noexcept { return baseSize_; }

 private:
  enum class Stage : std::uint8_t { Preparing, Waiting, Saving, Committing, Ended };

  bool ready() const;
  void awaitReady();
  void enterNextStage();
  void takeSnapshot();
  void commit();
  void end(std::optional<std::string> failure);

  const AofFolder& folder_;
  Snapshots& snapshots_;
  Logger& logger_;
  Options options_;
  Stage stage_ = Stage::Preparing;
  /// Only the job's thread touches this while a job runs.
  AofFolder::Plan plan_;
  std::unique_ptr<SnapshotFile> base_;
  std::unique_ptr<BackgroundJob> job_;
  std::optional<std::string> failure_;
  std::uint64_t baseSize_ = 0;
  bool preempted_ = false;
};

}  // namespace dictum::server
