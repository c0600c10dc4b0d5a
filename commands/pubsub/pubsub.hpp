#pragma once

#include <string_view>

#include "store/keyspace/environment.hpp"

namespace dictum::commands {

class Clients;
class CommandTable;
class Dispatcher;

class PubSub {
 public:
  PubSub(CommandTable&, Clients&, Dispatcher&, store::Environment&) {}

  void notifyKeyspace(int, store::Event, std::string_view) {}
};

}  // namespace dictum::commands
