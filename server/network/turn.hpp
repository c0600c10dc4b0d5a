#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <span>
#include <vector>

#include "commands/core/batch.hpp"
#include "commands/core/clients.hpp"
#include "commands/core/command_table.hpp"
#include "commands/core/dispatcher.hpp"
#include "server/config/settings.hpp"
#include "server/network/barrier.hpp"
#include "server/network/connections.hpp"

namespace dictum::server {

/// Serves the clients in turns: read from all that are ready, run their requests in batches, write to all
/// that have output. A client gets a fair share of a turn, and what is left of its input waits for the next.
///
/// Invariants:
/// - A connection is `inTurn` exactly while it is a member of a turn, and is destroyed only as it leaves one.
/// - A request stays in its connection's input until it has run, so a postponed one is simply parsed again.
/// - The batch is empty between turns.
/// - A barrier (see barrier.hpp) runs only just after the overdue requests of the other clients, and before
///   those that came after it.
class Turn {
 public:
  /// The longest that a client's share of a turn goes on.
  static constexpr store::Millis shareMillis = 2;

  Turn(Connections& connections, commands::CommandTable& table, commands::Dispatcher& dispatcher,
       commands::Clients& clients, const Settings& settings);

  /// Waits that long at most for a client to be ready. Returns false if none was, or on an interruption.
  bool run(std::chrono::milliseconds timeout = {});

  /// A turn of the overdue requests alone, for a barrier that comes as a signal. No command may be running.
  void runOverdue();

  /// Whether the next turn has work that no socket will announce.
  bool pending() const noexcept { return !waiting_.empty() || clients_.anyWoken(); }

  /// Hands all clients but the one whose command is running to `other`, and ends this turn after that
  /// command.
  void yieldTo(Turn& other);

 private:
  /// Whether a busy script has given the other clients to a second turn.
  bool handedOver() const noexcept { return handedOverTo_ != nullptr; }
  bool gather(std::chrono::milliseconds timeout);
  void includeWaiting(Turn& turn);
  void include(Connection& connection);
  void execute();
  bool beginShare(Connection& connection);
  void takeShare(Connection& connection);
  void serveMoreInput(Connection& connection);
  bool serveLargeRequest(Connection& connection);
  bool serveUntilLoggedIn(Connection& connection);
  bool parseNext(Connection& connection);
  void refuse(Connection& connection, std::string_view error);
  void runBatch();
  bool runRequest(Connection& connection, const commands::Request& request);
  bool waitsAtBarrier(Connection& connection, const commands::Request& request);
  bool waitsForJobs(Connection& connection, const commands::Request& request);
  bool runWithoutDelay(Connection& connection, const commands::Request& request);
  void passBarriers();
  bool catchUp(std::span<Connection* const> except);
  void drain(Connection& connection);
  void sendReplies();
  void finish();

  Connections& connections_;
  Traffic& traffic_;
  commands::Clients& clients_;
  commands::Dispatcher& dispatcher_;
  store::Environment& environment_;
  const Settings& settings_;
  commands::Batch batch_;
  std::array<epoll_event, 128> events_{};
  /// The connections of this turn, those of them to read from or write to, and those that wait for the next.
  std::vector<Connection*> members_;
  std::vector<Connection*> chosen_;
  std::vector<Connection*> waiting_;
  /// The members whose next request is a barrier, and the one of them that may now run it.
  std::vector<Connection*> atBarrier_;
  Connection* mayPass_ = nullptr;
  bool catchingUp_ = false;
  /// A command with one of these is shown to `waitsAtBarrier`. While a barrier waits, that is any flag.
  std::uint32_t checkedFlags_ = barrierFlags;
  Connection* executing_ = nullptr;
  Turn* handedOverTo_ = nullptr;
};

}  // namespace dictum::server
