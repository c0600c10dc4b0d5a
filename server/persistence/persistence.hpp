#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "commands/core/dispatcher.hpp"
#include "commands/scripting/scripting.hpp"
#include "server/admin/info/info.hpp"
#include "server/config/settings.hpp"
#include "server/loop/cron/cron.hpp"
#include "server/network/connections.hpp"
#include "server/persistence/aof/aof.hpp"
#include "server/persistence/disk/files.hpp"
#include "server/persistence/loading/loading.hpp"
#include "server/persistence/loading/snapshot_installer.hpp"
#include "server/persistence/loading/snapshot_load.hpp"
#include "server/persistence/saving.hpp"
#include "server/persistence/shutdown.hpp"
#include "server/persistence/snapshots/snapshots.hpp"
#include "server/system/logger.hpp"
#include "store/keyspace/store.hpp"

namespace dictum::commands {
class Engine;
}

namespace dictum::server {

/// The snapshot file, the AOF, and loading them.
class Persistence {
 public:
  /// `stop` ends the loop, once a shutdown has made the data safe.
  Persistence(Settings& settings, commands::Engine& engine, Cron& cron, Info& info, Logger& logger,
              Connections& connections, Snapshots& snapshots, Files& files, std::function<void()> stop);

  Files& files() noexcept { return files_; }
  /// It is `active` from the start of the loop until the data of start-up is in.
  Loading& loading() noexcept { return loading_; }
  Aof& aof() noexcept { return aof_; }
  Shutdown& shutdown() noexcept { return shutdown_; }

  /// Begins to load the AOF, or else the snapshot file, and calls `ready` when the data is in. If it cannot
  /// be loaded, this or a step of `loading` throws, so that no client sees a part of it.
  void start(std::function<void()> ready);

  /// Takes up options that are about to hold, at start-up and for CONFIG SET.
  void apply(const Settings& wanted);
  /// Makes `dir` the working directory, or returns why it cannot.
  [[nodiscard]] std::optional<std::string> changeFolder(const std::string& dir);

  /// A snapshot that a replica has received from its primary.
  struct Received {
    std::shared_ptr<File> file;
    std::uint64_t size;
  };
  using ReplaceEnding = std::function<void(const SnapshotLoad&, const std::optional<std::string>& failure)>;

  /// Whether a full sync would replace anything: a key, a library of functions, or the snapshot file.
  bool holdsData() const;
  /// Finds out whether the snapshot would load, and changes nothing.
  std::unique_ptr<SnapshotLoad> checkOfReceived(const Received& snapshot);
  /// Begins to copy the snapshot if it is to become the snapshot file: if there is one, or there are `save`
  /// rules. Otherwise null.
  std::unique_ptr<SnapshotInstaller> installerOfReceived(const Received& snapshot);
  /// Abandons any save of the old data. Returns whether none can touch the snapshot file any more.
  bool stopSaving();
  /// Installs the snapshot if there is an `installer`, which must be ready. Then empties the store and begins
  /// to load the snapshot. After a failure the store is empty, and there is no new file.
  void replaceData(const Received& snapshot, SnapshotInstaller* installer, ReplaceEnding ending);

  /// `listener` is called when start-up has loaded a snapshot file that names its place in a replication
  /// stream. Keys that have expired are loaded then, so that their removal reaches the replicas.
  void onResumable(std::function<void(const SnapshotLoad&)> listener) { onResumable_ = std::move(listener); }
  /// Whether the snapshot that is being written has a part of a transaction, and so has no such place.
  bool savesInTransaction() const noexcept { return savesInTransaction_; }
  /// `listener` is called when a DEBUG command has loaded data that may differ from what there was.
  void onReloaded(std::function<void()> listener) { onReloaded_ = std::move(listener); }

  /// A shutdown waits, with writes paused, until this says yes or `shutdown-timeout` is over.
  void setReplicasCaughtUp(std::function<bool()> caughtUp) {
    shutdown_.setReplicasCaughtUp(std::move(caughtUp));
  }

  /// The bytes of its buffers, which do not count against `maxmemory`.
  std::size_t bufferBytes() const { return aof_.bufferBytes(); }

  commands::Status debugReload(commands::Call& call);
  commands::Status debugLoadAof(commands::Call& call);

 private:
  std::unique_ptr<SnapshotLoad> loadOfSnapshot(SnapshotLoad::Options options);
  std::unique_ptr<SnapshotLoad> loadOfReceived(const Received& snapshot, bool checksOnly);
  std::string pathOfReceivedCopy() const;
  SnapshotLoad::Options withSkipping(SnapshotLoad::Options options) const;
  bool deletesSyncFiles() const;
  bool snapshotIsResumable();
  void endReplacing(bool failed);
  void removeAllData(store::Freeing freeing);
  std::optional<std::string> reloadSnapshot(bool flushes, bool saved);
  std::optional<std::string> loadOrKeepData(std::unique_ptr<Load> load);
  std::optional<std::string> loadNow(std::unique_ptr<Load> load);
  commands::Status checkMayReload(const commands::Call& call) const;
  void saveAfterFlush();

  const Settings& settings_;
  store::Store& store_;
  commands::Dispatcher& dispatcher_;
  commands::Scripting& scripting_;
  Cron& cron_;
  Logger& logger_;
  Files& files_;
  Loading loading_;
  Saving saving_;
  Aof aof_;
  Shutdown shutdown_;
  std::function<void(const SnapshotLoad&)> onResumable_ = [](const SnapshotLoad&) {};
  bool savesInTransaction_ = false;
  std::function<void()> onReloaded_ = [] {};
  /// The snapshot of the latest full sync has become the snapshot file.
  bool installed_ = false;
};

}  // namespace dictum::server
