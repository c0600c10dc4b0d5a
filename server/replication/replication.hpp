#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>

#include "commands/engine.hpp"
#include "server/admin/info.hpp"
#include "server/config/settings.hpp"
#include "server/cron/cron.hpp"
#include "server/network/connections.hpp"
#include "server/persistence/persistence.hpp"
#include "server/snapshots/snapshots.hpp"
#include "server/system/log.hpp"

namespace dictum::server {

/// This server as a primary and as a replica.
class Replication {
 public:
  Replication(Settings&, commands::Engine&, Cron&, Info&, Log&, Connections&, Snapshots&, Persistence&) {}

  /// Takes up options that are about to hold, at start-up and for CONFIG SET.
  void apply(const Settings&) {}
  /// The bytes of its buffers, which do not count against `maxmemory`.
  std::size_t bufferBytes() const noexcept { return 0; }
};

}  // namespace dictum::server
