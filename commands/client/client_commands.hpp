#pragma once

namespace dictum::commands {

class Clients;
class CommandTable;
class Dispatcher;

class ClientCommands {
 public:
  ClientCommands(CommandTable&, Clients&, Dispatcher&) {}
};

}  // namespace dictum::commands
