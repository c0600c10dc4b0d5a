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
#include "server/persistence/aof/aof.hpp"
#include "server/persistence/loading/loading.hpp"
#include "server/persistence/saving.hpp"
#include "server/system/logger.hpp"

namespace dictum::server {

/// SHUTDOWN, SIGTERM and SIGINT. It takes in what has arrived from a primary, pauses writes, waits for the
/// replicas, syncs the AOF, saves, and only then stops the server. The clients' overdue requests have run
/// before it starts: see server/network/barrier.hpp.
///
/// Invariant: no client's write runs once the wait for the replicas has begun, unless the shutdown is
/// aborted.
class Shutdown {
 public:
  Shutdown(const Settings& settings, commands::CommandTable& table, commands::Dispatcher& dispatcher,
           commands::Clients& clients, Cron& cron, Logger& logger, Loading& loading, Saving& saving, Aof& aof,
           std::function<void()> stop);

  void setReplicasCaughtUp(std::function<bool()> caughtUp) { replicasCaughtUp_ = std::move(caughtUp); }
  /// `apply` runs what a replica has received from its primary and has not yet applied.
  void onApplyArrived(std::function<void()> apply) { applyArrived_ = std::move(apply); }
  /// While `checks` says that a primary's snapshot is about to replace the snapshot file, a shutdown waits.
  void setChecksSnapshot(std::function<bool()> checks) { checksSnapshot_ = std::move(checks); }
  bool waiting() const noexcept { return waiting_.has_value(); }
  /// Whether the server is stopping. The data may be half of a script's or a load's, and must not be saved.
  bool final() const noexcept { return final_; }

  void onSignal(int number);
  commands::Status shutdown(commands::Call& call);

 private:
  /// A shutdown that waits for a primary's snapshot, for a script to end, or for the replicas.
  struct Waiting {
    std::uint8_t flags;
    store::Millis start;
    bool paused = false;
    /// Those whose SHUTDOWN is answered only if it fails.
    std::vector<commands::ClientId> clients;
  };

  void request(std::uint8_t flags);
  void advance();
  bool waitsForSnapshot(const Waiting& waiting) const;
  bool mustWait(const Waiting& waiting) const;
  bool saves(std::uint8_t flags) const noexcept;
  bool persistData(std::uint8_t flags);
  void abort();

  const Settings& settings_;
  commands::Dispatcher& dispatcher_;
  commands::Clients& clients_;
  const store::Environment& environment_;
  Logger& logger_;
  Loading& loading_;
  Saving& saving_;
  Aof& aof_;
  std::function<void()> stop_;
  std::function<bool()> replicasCaughtUp_ = [] { return true; };
  std::function<void()> applyArrived_ = [] {};
  std::function<bool()> checksSnapshot_ = [] { return false; };
  std::optional<Waiting> waiting_;
  bool final_ = false;
};

}  // namespace dictum::server
