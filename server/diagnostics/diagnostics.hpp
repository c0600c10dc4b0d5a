#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>

#include "commands/engine.hpp"
#include "server/admin/info.hpp"
#include "server/config/settings.hpp"
#include "server/cron/cron.hpp"
#include "server/system/log.hpp"

namespace dictum::server {

/// SLOWLOG, MONITOR and LATENCY.
class Diagnostics {
 public:
  Diagnostics(const Settings&, commands::Engine&, Cron&, Info&, Log&) {}

  /// Takes up options that are about to hold, at start-up and for CONFIG SET.
  void apply(const Settings&) {}
};

}  // namespace dictum::server
