#pragma once

#include <functional>
#include <optional>
#include <string>

#include "commands/core/status.hpp"
#include "server/config/settings.hpp"

namespace dictum::commands {
class Call;
class CommandTable;
}  // namespace dictum::commands

namespace dictum::server {

/// CONFIG: reads and changes the settings of a running server.
class ConfigCommands {
 public:
  struct Hooks {
    /// Puts settings into effect before they are stored. Returns the cause if it cannot, having changed
    /// nothing.
    std::function<std::optional<std::string>(const Settings& wanted)> apply;
    std::function<void()> resetStatistics;
  };

  ConfigCommands(commands::CommandTable& table, Settings& settings, Hooks hooks);
  ConfigCommands(const ConfigCommands&) = delete;

  commands::Status get(commands::Call& call) const;
  commands::Status set(commands::Call& call);
  commands::Status resetStatistics(commands::Call& call) const;
  commands::Status rewrite(commands::Call& call) const;

 private:
  Settings& settings_;
  Hooks hooks_;
};

}  // namespace dictum::server
