#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "commands/scripting/scripting.hpp"
#include "server/config/settings.hpp"
#include "server/loop/cron/cron.hpp"
#include "server/persistence/aof/aof.hpp"
#include "server/persistence/disk/files.hpp"
#include "server/persistence/loading/loading.hpp"
#include "server/persistence/loading/snapshot_installer.hpp"
#include "server/persistence/saving.hpp"
#include "server/persistence/snapshot_opener.hpp"
#include "server/system/logger.hpp"
#include "store/keyspace/store.hpp"

namespace dictum::server {

/// Replaces a replica's data with its primary's snapshot: in memory, in the snapshot file and in the AOF.
/// A full sync calls the methods from `hasDataToLose` to `replace` in their order.
///
/// Invariant: no save of the old data can rename its file over the primary's snapshot.
class DataReplacer {
 public:
  using Ending = std::function<void(const SnapshotLoad&, const std::optional<std::string>& failure)>;

  DataReplacer(const Settings& settings, store::Store& store, commands::Scripting& scripting, Cron& cron,
               Logger& logger, Files& files, const SnapshotOpener& opener, Loading& loading, Saving& saving,
               Aof& aof) noexcept
      : settings_(settings),
        store_(store),
        scripting_(scripting),
        cron_(cron),
        logger_(logger),
        files_(files),
        opener_(opener),
        loading_(loading),
        saving_(saving),
        aof_(aof) {}

  /// Whether there is a key, a library of functions, or a snapshot file.
  bool hasDataToLose() const;
  /// A load that changes nothing, and only finds out whether the real one would succeed.
  std::unique_ptr<SnapshotLoad> beginCheck(const ReceivedSnapshot& snapshot) const;
  /// Begins to copy the snapshot if it is to become the snapshot file: if there is one, or there are `save`
  /// rules. Otherwise null.
  std::unique_ptr<SnapshotInstaller> beginInstalling(const ReceivedSnapshot& snapshot);
  /// Abandons any save of the old data. Returns whether none can touch the snapshot file any more.
  bool stopSaving();
  /// Installs the snapshot if there is an `installer`, which must be ready. Then empties the store and begins
  /// to load the snapshot. After a failure the store is empty, and there is no new file.
  void replace(const ReceivedSnapshot& snapshot, SnapshotInstaller* installer, Ending ending);

  /// For start-up: removes the copy that a crash during a full sync may have left.
  void removeStaleCopy();

 private:
  std::string pathOfCopy() const;
  bool deletesSyncFiles() const;
  void endReplacing(bool failed);
  void removeAllData();

  const Settings& settings_;
  store::Store& store_;
  commands::Scripting& scripting_;
  Cron& cron_;
  Logger& logger_;
  Files& files_;
  const SnapshotOpener& opener_;
  Loading& loading_;
  Saving& saving_;
  Aof& aof_;
  /// The snapshot of the latest full sync has become the snapshot file.
  bool installed_ = false;
};

}  // namespace dictum::server
