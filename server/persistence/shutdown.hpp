#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "commands/core/clients.hpp"
#include "commands/core/command_table.hpp"
#include "commands/core/dispatcher.hpp"
#include "server/config/settings.hpp"
#include "server/loop/cron/cron.hpp"
#include "server/network/connections.hpp"
#include "server/persistence/aof/aof.hpp"
#include "server/persistence/loading/loading.hpp"
#include "server/persistence/saving.hpp"
#include "server/system/logger.hpp"

namespace dictum::server {

/// SHUTDOWN, SIGTERM and SIGINT. It runs the requests that the server itself has delayed, pauses writes,
/// waits for the replicas, syncs the AOF, saves, and only then stops the server.
///
/// Invariant: no client's write runs once the wait for the replicas has begun, unless the shutdown is
/// aborted.
class Shutdown {
 public:
  Shutdown(const Settings& settings, commands::CommandTable& table, commands::Dispatcher& dispatcher,
           commands::Clients& clients, Connections& connections, Cron& cron, Logger& logger, Loading& loading,
           Saving& saving, Aof& aof, std::function<void()> stop);

  void setReplicasCaughtUp(std::function<bool()> caughtUp) { replicasCaughtUp_ = std::move(caughtUp); }
  /// `apply` runs what a replica has received from its primary and has not yet applied.
  void onApplyArrived(std::function<void()> apply) { applyArrived_ = std::move(apply); }
  bool waiting() const noexcept { return waiting_.has_value(); }
  /// Whether the server is stopping. The data may be half of a script's or a load's, and must not be saved.
  bool final() const noexcept { return final_; }

  void onSignal(int number);
  commands::Status shutdown(commands::Call& call);

 private:
  /// A shutdown that waits for delayed requests, for a script to end, or for the replicas.
  struct Waiting {
    std::uint8_t flags;
    store::Millis start;
    /// The clients whose requests were delayed at the start, and still are.
    std::vector<commands::ClientId> delayed;
    bool paused = false;
    /// Those whose SHUTDOWN is answered only if it fails.
    std::vector<commands::ClientId> clients;
  };

  void request(std::uint8_t flags);
  void advance();
  bool waitsForDelayedRequests(Waiting& waiting);
  bool mustWait(const Waiting& waiting) const;
  bool saves(std::uint8_t flags) const noexcept;
  bool persistData(std::uint8_t flags);
  void abort();

  const Settings& settings_;
  commands::Dispatcher& dispatcher_;
  commands::Clients& clients_;
  Connections& connections_;
  const store::Environment& environment_;
  Logger& logger_;
  Loading& loading_;
  Saving& saving_;
  Aof& aof_;
  std::function<void()> stop_;
  std::function<bool()> replicasCaughtUp_ = [] { return true; };
  std::function<void()> applyArrived_ = [] {};
  std::optional<Waiting> waiting_;
  bool final_ = false;
};

}  // namespace dictum::server
