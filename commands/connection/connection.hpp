#pragma once

#include "commands/core/call.hpp"

namespace dictum::commands {

class Access;
class Clients;
class CommandTable;

/// The commands with which a client sets up its own connection.
class ConnectionCommands {
 public:
  ConnectionCommands(CommandTable& table, Clients& clients, const Access& access);

  Status hello(Call& call) const;
  Status reset(Call& call);

 private:
  Clients& clients_;
  const Access& access_;
};

}  // namespace dictum::commands
