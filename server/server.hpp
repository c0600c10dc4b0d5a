#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "commands/engine.hpp"
#include "server/admin/client_caching.hpp"
#include "server/admin/debug_commands.hpp"
#include "server/admin/info/diagnostics.hpp"
#include "server/admin/info/general_info.hpp"
#include "server/admin/info/info.hpp"
#include "server/admin/info/server_info.hpp"
#include "server/admin/long_commands.hpp"
#include "server/admin/migrate/migration.hpp"
#include "server/admin/time_command.hpp"
#include "server/admin/users.hpp"
#include "server/cluster/cluster_node.hpp"
#include "server/config/config_commands.hpp"
#include "server/config/settings.hpp"
#include "server/loop/cron/cron.hpp"
#include "server/loop/event_loop.hpp"
#include "server/memory/memory.hpp"
#include "server/network/connections.hpp"
#include "server/persistence/disk/system_files.hpp"
#include "server/persistence/persistence.hpp"
#include "server/persistence/snapshots/snapshots.hpp"
#include "server/replication/replication.hpp"
#include "server/system/logger.hpp"
#include "server/system/supervisor.hpp"

namespace dictum::server {

/// Builds the parts and hands each what it needs. None of them knows this class.
class Server {
 public:
  /// Starts to listen, or throws.
  Server(Settings settings, commands::Engine& engine, Logger& logger, const Supervisor& supervisor);

  /// Begins to load the data, and is done with that if there is little. Throws if it cannot be loaded.
  void load();
  /// Serves clients, and loads the rest, until SHUTDOWN, SIGTERM or SIGINT. Throws like `load`.
  void run();

 private:
  void fitMaxClientsToFileLimit();
  /// Sets the callbacks between parts that do not know each other.
  void connectParts();
  void logReady() const;
  /// Applies what CONFIG SET asks for, or returns why it cannot.
  std::optional<std::string> reconfigure(const Settings& wanted);
  /// Passes on the options that a part keeps a copy of.
  void apply(const Settings& settings);

  /// How many connections the limit on open files has room for.
  std::int64_t mostClients_;
  Settings settings_;
  Logger& logger_;
  const Supervisor& supervisor_;
  commands::Engine& engine_;
  // A part may use those above it, and is destroyed before them.
  Connections connections_;
  Cron cron_;
  EventLoop loop_;
  Info info_;
  ServerInfo serverInfo_;
  GeneralInfo generalInfo_;
  Users users_;
  ClientCaching clientCaching_;
  ConfigCommands configCommands_;
  DebugCommands debugCommands_;
  TimeCommand timeCommand_;
  Diagnostics diagnostics_;
  Snapshots snapshots_;
  SystemFiles files_;
  Persistence persistence_;
  Replication replication_;
  Memory memory_;
  Migration migration_;
  LongCommands longCommands_;
  std::optional<ClusterNode> cluster_;
};

}  // namespace dictum::server
