#pragma once

#include <functional>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/core/command_table.hpp"

namespace dictum::commands {

class Clients;
class Dispatcher;

/// MONITOR: the clients that are sent a line for every request.
class Monitors {
 public:
  /// `changed` is called when one has come or gone.
  Monitors(CommandTable& table, Clients& clients, Dispatcher& dispatcher, std::function<void()> changed);

  bool any() const noexcept { return !monitors_.empty(); }
  void show(const Client& client, const Request& request, bool fromScript) const;

  Status monitor(Call& call);

 private:
  void forget(Client& client);

  Dispatcher& dispatcher_;
  std::function<void()> changed_;
  std::vector<Client*> monitors_;
};

}  // namespace dictum::commands
