#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>

#include "commands/core/clients.hpp"
#include "commands/core/command_table.hpp"
#include "commands/core/dispatcher.hpp"
#include "commands/core/replay.hpp"
#include "server/persistence/aof/aof.hpp"
#include "server/replication/history/history.hpp"

namespace dictum::server {

/// Applies a primary's stream, adds exactly the bytes that it has applied to the history, and acknowledges.
class StreamApplier {
 public:
  /// The input of `link` is the stream from the history's offset on.
  StreamApplier(commands::CommandTable& table, commands::Dispatcher& dispatcher, commands::Clients& clients,
                commands::Client& link, History& history, const Aof& aof);

  /// Applies a bounded part of the input. Returns whether there is more to do at once.
  bool apply();
  /// Why the data may no longer be the primary's; empty while it is.
  const std::string& fault() const noexcept { return fault_; }

  /// Asks for an acknowledgement. If the log has yet to sync, another follows once it has.
  void wantAcknowledgement() noexcept { wanted_ = true; }
  /// Sends one if it is due.
  void acknowledge();

 private:
  /// The stream up to `stream` is on disk once the log is up to `log`.
  struct Milestone {
    Offset stream;
    std::uint64_t aof;
  };

  bool passMilestones();

  commands::Clients& clients_;
  commands::Dispatcher& dispatcher_;
  commands::Client& link_;
  History& history_;
  const Aof& aof_;
  commands::Replay replay_;
  /// How much of the input the replay has seen.
  std::size_t offered_ = 0;
  std::string fault_;
  bool wanted_ = true;
  std::deque<Milestone> milestones_;
  std::optional<Offset> durable_;
};

}  // namespace dictum::server
