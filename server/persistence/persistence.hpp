#pragma once

#include <cstddef>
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

/// The snapshot file, the append-only log, and loading them.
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

  /// Begins to load the log, or else the snapshot file, and calls `ready` when the data is in. If it cannot
  /// be loaded, this or a step of `loading` throws, so that no client sees a part of it.
  void start(std::function<void()> ready);

  /// Takes up options that are about to hold, at start-up and for CONFIG SET.
  void apply(const Settings& wanted);
  /// Makes `dir` the working directory, or returns why it cannot.
  [[nodiscard]] std::optional<std::string> changeFolder(const std::string& dir);

  /// A replica calls these before it empties the store for a full sync, and when the new data is in.
  void beginReplacingData();
  void dataReplaced();

  /// A shutdown waits, with writes paused, until this says yes or `shutdown-timeout` is over.
  void setReplicasCaughtUp(std::function<bool()> caughtUp) {
    shutdown_.setReplicasCaughtUp(std::move(caughtUp));
  }

  /// The bytes of its buffers, which do not count against `maxmemory`.
  std::size_t bufferBytes() const { return aof_.bufferBytes(); }

  commands::Status debugReload(commands::Call& call);
  commands::Status debugLoadAof(commands::Call& call);

 private:
  std::unique_ptr<Load> loadOfSnapshot(SnapshotLoad::Options options);
  std::optional<std::string> loadNow(std::unique_ptr<Load> load);
  commands::Status checkMayReload(const commands::Call& call) const;
  void saveAfterFlush();

  const Settings& settings_;
  store::Store& store_;
  commands::Dispatcher& dispatcher_;
  commands::Scripting& scripting_;
  Files& files_;
  Loading loading_;
  Saving saving_;
  Aof aof_;
  Shutdown shutdown_;
};

}  // namespace dictum::server
