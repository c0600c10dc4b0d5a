#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <utility>

#include "commands/core/dispatcher.hpp"
#include "server/admin/info/info.hpp"
#include "server/config/settings.hpp"
#include "server/loop/cron/cron.hpp"
#include "server/network/connections.hpp"
#include "server/persistence/aof/aof.hpp"
#include "server/persistence/data_replacer.hpp"
#include "server/persistence/disk/files.hpp"
#include "server/persistence/loading/loading.hpp"
#include "server/persistence/loading/snapshot_load.hpp"
#include "server/persistence/reload_commands.hpp"
#include "server/persistence/saving.hpp"
#include "server/persistence/shutdown.hpp"
#include "server/persistence/snapshot_opener.hpp"
#include "server/persistence/snapshots/snapshots.hpp"
#include "server/system/logger.hpp"
#include "store/keyspace/store.hpp"

namespace dictum::commands {
class Engine;
}

namespace dictum::server {

/// Owns the parts that keep data on disk, and loads the AOF or the snapshot file at start-up.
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
  DataReplacer& replacer() noexcept { return replacer_; }
  ReloadCommands& reloadCommands() noexcept { return reloadCommands_; }

  /// Begins to load the AOF, or else the snapshot file, and calls `ready` when the data is in. If it cannot
  /// be loaded, this or a step of `loading` throws, so that no client sees a part of it.
  void start(std::function<void()> ready);

  /// Takes up options that are about to hold, at start-up and for CONFIG SET.
  void apply(const Settings& wanted);
  /// Makes `dir` the working directory, or returns why it cannot.
  [[nodiscard]] std::optional<std::string> changeFolder(const std::string& dir);

  /// `listener` is called when start-up has loaded a snapshot file that names its place in a replication
  /// stream. Keys that have expired are loaded then, so that their removal reaches the replicas.
  void onResumable(std::function<void(const SnapshotLoad&)> listener) { onResumable_ = std::move(listener); }

  /// A shutdown waits, with writes paused, until this says yes or `shutdown-timeout` is over.
  void setReplicasCaughtUp(std::function<bool()> caughtUp) {
    shutdown_.setReplicasCaughtUp(std::move(caughtUp));
  }

  /// The bytes of its buffers, which do not count against `maxmemory`.
  std::size_t bufferBytes() const { return aof_.bufferBytes(); }

 private:
  bool snapshotIsResumable();
  void saveAfterFlush();

  const Settings& settings_;
  store::Store& store_;
  commands::Dispatcher& dispatcher_;
  Files& files_;
  SnapshotOpener opener_;
  Loading loading_;
  Saving saving_;
  Aof aof_;
  Shutdown shutdown_;
  DataReplacer replacer_;
  ReloadCommands reloadCommands_;
  std::function<void(const SnapshotLoad&)> onResumable_ = [](const SnapshotLoad&) {};
};

}  // namespace dictum::server
