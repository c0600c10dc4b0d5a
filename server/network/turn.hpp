#pragma once

#include <array>
#include <vector>

#include "commands/core/batch.hpp"
#include "commands/engine.hpp"
#include "server/config/settings.hpp"
#include "server/network/connections.hpp"

namespace dictum::server {

/// Serves the clients in turns: read from all that are ready, run their requests in batches, write to all
/// that have output. A client gets a fair share of a turn, and what is left of its input waits for the next.
class Turn {
 public:
  Turn(Connections& connections, commands::Engine& engine, const Settings& settings);

  /// Returns false if there was nothing to do.
  bool run();

  /// Whether the next turn has work that no socket will announce.
  bool pending() const noexcept { return !waiting_.empty() || clients_.anyWoken(); }

  /// Hands all clients but the one whose command is running to `other`, and ends this turn after that
  /// command.
  void yieldTo(Turn& other);
  /// Takes over the clients that wait for `other`.
  void takeOver(Turn& other);

 private:
  void gather();
  void include(Connection& connection);
  void execute();
  void takeShare(Connection& connection);
  void refuse(Connection& connection, std::string_view error);
  void runBatch();
  void finish();

  Connections& connections_;
  commands::Clients& clients_;
  commands::Dispatcher& dispatcher_;
  const store::Environment& environment_;
  const Settings& settings_;
  commands::Batch batch_;
  std::array<epoll_event, 128> events_{};
  /// The connections of this turn, those of them to read from or write to, and those that wait for the next.
  std::vector<Connection*> members_;
  std::vector<Connection*> chosen_;
  std::vector<Connection*> waiting_;
  Connection* executing_ = nullptr;
  bool yielded_ = false;
};

}  // namespace dictum::server
