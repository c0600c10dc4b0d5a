#pragma once

#include "commands/core/call.hpp"

namespace dictum::commands {

class CommandTable;
class Dispatcher;

/// MULTI, EXEC and WATCH. The dispatcher does the queueing.
class Transactions {
 public:
  Transactions(CommandTable& table, Dispatcher& dispatcher);

  Status exec(Call& call);

 private:
  Dispatcher& dispatcher_;
};

}  // namespace dictum::commands
