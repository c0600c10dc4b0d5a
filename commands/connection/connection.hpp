#pragma once

#include "commands/core/call.hpp"

namespace dictum::commands {

class Clients;
class CommandTable;
class UserDirectory;

/// The commands with which a client sets up its own connection.
class ConnectionCommands {
 public:
  ConnectionCommands(CommandTable& table, Clients& clients, UserDirectory& users);

  Status hello(Call& call) const;
  Status reset(Call& call);

 private:
  Clients& clients_;
  UserDirectory& users_;
};

}  // namespace dictum::commands
