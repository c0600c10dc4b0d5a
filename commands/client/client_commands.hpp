#pragma once

#include "commands/core/call.hpp"

namespace dictum::commands {

class Clients;
class CommandTable;
class Dispatcher;

/// CLIENT. The subcommands here are those that reach beyond the caller's own connection.
class ClientCommands {
 public:
  ClientCommands(CommandTable& table, Clients& clients, Dispatcher& dispatcher);

  Status list(Call& call) const;
  Status kill(Call& call);
  Status pause(Call& call);
  Status unpause(Call& call);
  Status unblock(Call& call);

 private:
  Clients& clients_;
  Dispatcher& dispatcher_;
};

}  // namespace dictum::commands
