#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "server/persistence/disk/background_job.hpp"
#include "server/persistence/disk/files.hpp"
#include "server/persistence/loading/load.hpp"

namespace dictum::server {

/// Loads a primary's snapshot and makes it this server's snapshot file, so that a restart cannot bring back
/// the data from before the full sync. A helper thread copies it while it is being loaded.
///
/// Invariants:
/// - The old file is replaced in one step, and only by a synced copy of a snapshot that has loaded.
/// - The load is not done before the file has been replaced, or that has failed.
class InstallingLoad final : public Load {
 public:
  struct Options {
    std::shared_ptr<File> source;
    std::uint64_t size = 0;
    std::string path;
    std::string temporaryPath;
    /// The copy waits while this says that a save may still touch either path.
    std::function<bool()> saveActive;
    /// Called before the load is done, with the cause if the old file had to stay.
    std::function<void(const std::optional<std::string>& failure)> onEnd;
  };

  InstallingLoad(std::unique_ptr<Load> load, Files& files, Options options);
  InstallingLoad(const InstallingLoad&) = delete;
  ~InstallingLoad() override;

  Progress step() override;
  std::uint64_t bytesLoaded() const noexcept override { return load_->bytesLoaded(); }
  std::uint64_t bytesInAll() const noexcept override { return load_->bytesInAll(); }
  std::uint64_t keysLoaded() const noexcept override { return load_->keysLoaded(); }
  std::uint64_t keysExpired() const noexcept override { return load_->keysExpired(); }
  std::int64_t memoryOfWriter() const override { return load_->memoryOfWriter(); }

 private:
  enum class Stage : std::uint8_t { NotBegun, Copying, Renaming, Installed };

  Progress stepInstalling();
  // These two run on the helper thread.
  void copy() const;
  void rename() const;

  const std::unique_ptr<Load> load_;
  Files& files_;
  const Options options_;
  bool loaded_ = false;
  Stage stage_ = Stage::NotBegun;
  std::atomic<bool> cancelled_ = false;
  std::optional<BackgroundJob> job_;
};

}  // namespace dictum::server
