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

/// Keeps the server within `maxmemory`, gives memory back, and reports on it.
class Memory {
 public:
  Memory(const Settings&, commands::Engine&, Cron&, Info&, Log&, std::function<std::size_t()>) {}

  /// Takes up options that are about to hold, at start-up and for CONFIG SET.
  void apply(const Settings&) {}
};

}  // namespace dictum::server
