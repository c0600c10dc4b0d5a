#pragma once

#include "commands/core/call.hpp"
#include "commands/core/clock.hpp"
#include "commands/core/command_table.hpp"

namespace dictum::server {

/// TIME.
class ServerCommands {
 public:
  ServerCommands(commands::CommandTable& table, const commands::Clock& clock);

  commands::Status time(commands::Call& call) const;

 private:
  const commands::Clock& clock_;
};

}  // namespace dictum::server
