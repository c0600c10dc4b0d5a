#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "commands/core/clients.hpp"
#include "commands/core/command_table.hpp"
#include "commands/core/dispatcher.hpp"
#include "server/config/settings.hpp"
#include "server/loop/cron/cron.hpp"
#include "server/network/connections.hpp"
#include "server/system/descriptor.hpp"
#include "server/system/logger.hpp"

namespace dictum::server {

/// The one thread's `asio::io_context`, with the listeners, the signals, the timers and the clients' turns.
class EventLoop {
 public:
  /// Starts to listen, or throws.
  EventLoop(const Settings& settings, commands::CommandTable& table, commands::Dispatcher& dispatcher,
            commands::Clients& clients, Connections& connections, Cron& cron, Logger& logger);
  ~EventLoop();

  /// Those of `bind` that it listens on.
  const std::vector<std::string>& boundAddresses() const noexcept;
  /// Listens for TLS on that port instead, or on none if it is 0. Throws, and changes nothing, if it cannot.
  void setTlsPort(std::int64_t port);
  /// Listens for the cluster bus, whose sockets go to `take` and are no clients. From then on, clients leave
  /// file descriptors for as many links as `linksNeeded` says. Throws if it cannot.
  void addBusPort(std::int64_t port, const std::function<void(Descriptor)>& take,
                  std::function<std::size_t()> linksNeeded);

  /// Until `stop`, after which no chore runs.
  void run();
  void stop() noexcept;

  /// Passes on SIGTERM and SIGINT, between turns or from `serveOthers`.
  void onSignal(std::function<void(int)> handler);

  /// For a command that takes very long: gives all other clients one turn. Returns false if the loop is
  /// stopping.
  bool serveOthers();

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace dictum::server
