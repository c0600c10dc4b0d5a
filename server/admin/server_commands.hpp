#pragma once

#include <functional>

#include "commands/core/call.hpp"
#include "commands/core/command_table.hpp"
#include "commands/core/dispatcher.hpp"

namespace dictum::server {

/// TIME and SHUTDOWN.
class ServerCommands {
 public:
  ServerCommands(commands::CommandTable& table, commands::Dispatcher& dispatcher, std::function<void()> stop);

  commands::Status time(commands::Call& call) const;
  commands::Status shutdown(commands::Call& call);

 private:
  commands::Dispatcher& dispatcher_;
  std::function<void()> stop_;
};

}  // namespace dictum::server
