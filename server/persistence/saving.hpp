#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "commands/core/command_table.hpp"
#include "commands/core/dispatcher.hpp"
#include "server/admin/info/info.hpp"
#include "server/config/settings.hpp"
#include "server/loop/cron/cron.hpp"
#include "server/persistence/disk/snapshot_file.hpp"
#include "server/persistence/snapshots/snapshots.hpp"
#include "server/system/logger.hpp"
#include "store/keyspace/store.hpp"

namespace dictum::server {

/// Writes the snapshot file: for SAVE and BGSAVE, and by the `save` rules. It starts no save by itself while
/// data is being loaded.
///
/// Invariants: at most one save runs in the background, and only a snapshot that is whole on disk lowers the
/// count of unsaved changes, by those before its instant.
class Saving {
 public:
  Saving(const Settings& settings, commands::CommandTable& table, commands::Dispatcher& dispatcher,
         Cron& cron, Info& info, Logger& logger, Snapshots& snapshots, Files& files);
  Saving(const Saving&) = delete;
  ~Saving();

  void apply(const Settings& wanted);

  /// Whether a background save is under way.
  bool active() const noexcept { return file_.has_value(); }
  /// Has a background save start as soon as it can.
  void schedule() noexcept { scheduled_ = true; }
  /// Gives up the background save, if any. It does not wait for the disk.
  void abandon();
  /// Abandons the background save, if any, and saves while no client is served. Returns the cause if it
  /// fails.
  [[nodiscard]] std::optional<std::string> saveNow();

  std::uint64_t unsavedChanges() const noexcept { return environment_.counters.changes - changesSaved_; }
  /// For use after loading data, which the store does not count as changes.
  void setUnsavedChanges(std::uint64_t count) noexcept {
    changesSaved_ = environment_.counters.changes - count;
  }

  /// Removes what the saves of servers that no longer run have left.
  void removeStaleFiles();

  commands::Status save(commands::Call& call);
  commands::Status bgsave(commands::Call& call);
  commands::Status lastsave(commands::Call& call) const;

 private:
  commands::Status cancel(commands::Call& call);
  SnapshotFile& open();
  SnapshotFile::Outcome close();
  void startInBackground();
  void endInBackground();
  bool advance();
  bool due() const noexcept;
  bool otherSnapshotRunning() const noexcept;
  void setFailing(bool failing);
  void report(InfoFields& fields) const;

  const Settings& settings_;
  store::Store& store_;
  commands::Dispatcher& dispatcher_;
  const store::Environment& environment_;
  Cron& cron_;
  Logger& logger_;
  Snapshots& snapshots_;
  Files& files_;

  std::optional<SnapshotFile> file_;
  bool scheduled_ = false;
  /// The last background save has failed, and no save has succeeded since.
  bool failing_ = false;
  bool failureStopsWrites_ = false;
  /// The store's count of changes at the instant of the last good snapshot, and of the running one.
  std::uint64_t changesSaved_;
  std::uint64_t changesBeingSaved_ = 0;
  store::Millis lastSave_;
  store::Millis backgroundStart_ = 0;
  store::Millis backgroundEnd_ = 0;
  std::int64_t lastBackgroundSeconds_ = -1;
  std::uint64_t saves_ = 0;
  /// Of background saves, since the last good save.
  std::uint64_t failuresInARow_ = 0;
};

}  // namespace dictum::server
