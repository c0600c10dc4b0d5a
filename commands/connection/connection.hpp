#pragma once

#include "commands/core/call.hpp"

namespace dictum::commands {

class Clients;
class CommandTable;

/// The commands with which a client sets up its own connection.
class ConnectionCommands {
 public:
  ConnectionCommands(CommandTable& table, Clients& clients);

  Status reset(Call& call);

 private:
  Clients& clients_;
};

}  // namespace dictum::commands
