#pragma once

#include "commands/engine.hpp"
#include "server/admin/info/info.hpp"
#include "server/config/settings.hpp"
#include "server/loop/cron/cron.hpp"
#include "server/network/connections.hpp"

namespace dictum::server {

/// Connects CLIENT TRACKING to the options, to INFO and to cron.
class ClientCaching {
 public:
  ClientCaching(const Settings& settings, commands::Engine& engine, Info& info, Cron& cron,
                Connections& connections);
};

}  // namespace dictum::server
