#pragma once

#include "commands/core/call.hpp"
#include "commands/core/command_table.hpp"
#include "server/config/settings.hpp"
#include "server/loop/cron/cron.hpp"

namespace dictum::server {

inline constexpr std::uint32_t debugFlags =
    commands::Admin | commands::NoScript | commands::WhileLoading | commands::WhileStale;

/// Every subcommand of DEBUG starts with this.
commands::Status checkDebugAllowed(const Settings& settings, const commands::Client& client);

/// DEBUG, for the clients that `enable-debug-command` lets in.
class DebugCommands {
 public:
  DebugCommands(commands::CommandTable& table, const Settings& settings, Cron& cron);

  template <commands::Handler Guarded>
  commands::Status ifAllowed(commands::Call& call) const;
  commands::Status setActiveExpire(commands::Call& call);

 private:
  const Settings& settings_;
  Cron& cron_;
};

}  // namespace dictum::server
