#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <utility>

#include "commands/engine.hpp"
#include "server/admin/info.hpp"
#include "server/config/settings.hpp"
#include "server/cron/cron.hpp"
#include "server/disk/system_files.hpp"
#include "server/loading/loading.hpp"
#include "server/network/connections.hpp"
#include "server/snapshots/snapshots.hpp"
#include "server/system/log.hpp"

namespace dictum::server {

/// The snapshot file, the append-only log, and loading them.
class Persistence {
 public:
  Persistence(Settings&, commands::Engine& engine, Cron& cron, Info& info, Log& log, Connections&, Snapshots&)
      : loading_(engine, cron, info, log) {}

  Files& files() noexcept { return files_; }
  /// It is `active` from the start of the loop until the data of start-up is in.
  Loading& loading() noexcept { return loading_; }

  /// A replica calls these before it empties the store for a full sync, and when the new data is in.
  void beginReplacingData() {}
  void dataReplaced() {}

  /// A shutdown waits, with writes paused, until this says yes or `shutdown-timeout` is over.
  void setReplicasCaughtUp(std::function<bool()> caughtUp) { replicasCaughtUp_ = std::move(caughtUp); }

  /// Takes up options that are about to hold, at start-up and for CONFIG SET.
  void apply(const Settings&) {}
  /// The bytes of its buffers, which do not count against `maxmemory`.
  std::size_t bufferBytes() const noexcept { return 0; }

 private:
  SystemFiles files_;
  Loading loading_;
  std::function<bool()> replicasCaughtUp_;
};

}  // namespace dictum::server
