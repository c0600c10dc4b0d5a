#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>

#include "commands/core/command_table.hpp"
#include "commands/core/dispatcher.hpp"
#include "server/replication/history/history.hpp"
#include "server/replication/primary/history_writer.hpp"
#include "server/replication/primary/replicas.hpp"
#include "server/replication/replica/primary_link.hpp"
#include "server/system/logger.hpp"

namespace dictum::server {

/// FAILOVER: a primary changes places with one of its replicas, and loses no write. It pauses writes, waits
/// until the replica has all of the stream, becomes its replica, and promotes it with PSYNC FAILOVER.
///
/// Invariants:
/// - Writes are paused exactly while the state is not `None`.
/// - This server is a primary while `WaitingForSync`, and a replica while `InProgress`.
class Failover {
 public:
  enum class State : std::uint8_t { None, WaitingForSync, InProgress };

  /// These change this server's role, as REPLICAOF does.
  struct Roles {
    std::function<void(Address)> follow;
    std::function<void()> promote;
  };

  Failover(commands::CommandTable& table, commands::Dispatcher& dispatcher, Logger& logger,
           const History& history, HistoryWriter& writer, const Replicas& replicas, PrimaryLink& link,
           Roles roles);

  State state() const noexcept { return state_; }
  bool active() const noexcept { return state_ != State::None; }

  commands::Status failover(commands::Call& call);
  /// The replica's side: promotes this server if `id` is that of its history.
  commands::Status takeOver(std::string_view id);

  /// Goes on as far as it can. Not during a command.
  void advance();
  /// Does nothing unless it is `active`. This server is a primary afterwards, unless the other has accepted.
  void abort(std::string_view cause);

 private:
  struct Request {
    /// None for whichever replica catches up first.
    std::optional<Address> target;
    std::optional<store::Millis> timeout;
    /// At the timeout, go on with a target that is still behind.
    bool force = false;
  };

  static Request readRequest(commands::Arguments& args);
  commands::Status check(const Request& request) const;
  void awaitSync();
  void handOverTo(Address target);
  void end();

  commands::Dispatcher& dispatcher_;
  const store::Environment& environment_;
  Logger& logger_;
  const History& history_;
  HistoryWriter& writer_;
  const Replicas& replicas_;
  PrimaryLink& link_;
  Roles roles_;
  State state_ = State::None;
  Request request_;
  store::Millis start_ = 0;
};

}  // namespace dictum::server
