#pragma once

#include "commands/core/call.hpp"
#include "commands/core/clock.hpp"
#include "commands/core/command_table.hpp"

namespace dictum::server {

class TimeCommand {
 public:
  TimeCommand(commands::CommandTable& table, const commands::Clock& clock);

  commands::Status time(commands::Call& call) const;

 private:
  const commands::Clock& clock_;
};

}  // namespace dictum::server
