#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <unordered_map>

#include "commands/core/command_table.hpp"
#include "commands/scripting/scripting.hpp"
#include "server/network/connections.hpp"
#include "server/replication/history/history.hpp"
#include "server/replication/primary/history_writer.hpp"
#include "server/replication/primary/replicas.hpp"

namespace dictum::server {

struct SyncCounters {
  std::uint64_t full = 0;
  std::uint64_t resumed = 0;
  std::uint64_t notResumed = 0;
};

/// REPLCONF, SYNC and PSYNC: how a client becomes a replica.
class SyncCommands {
 public:
  /// What it needs of this server's link to a primary of its own.
  struct Upstream {
    std::function<bool()> down;
    std::function<void()> acknowledge;
    std::function<bool()> failingOver;
    /// Promotes this server at the request of its primary, which names its replication id.
    std::function<commands::Status(std::string_view id)> takeOver;
  };

  SyncCommands(commands::CommandTable& table, commands::Scripting& scripting, Connections& connections,
               History& history, HistoryWriter& writer, Replicas& replicas, Upstream upstream);

  commands::Status replconf(commands::Call& call);
  commands::Status sync(commands::Call& call);
  commands::Status psync(commands::Call& call);

  SyncCounters& counters() noexcept { return counters_; }

 private:
  ReplicaOptions optionsOf(const commands::Client& client) const;
  commands::Status startFullSync(commands::Call& call, ReplicaOptions options);
  void sendWithoutKeys(commands::Call& call, const ReplicaOptions& options);

  commands::Scripting& scripting_;
  Connections& connections_;
  History& history_;
  HistoryWriter& writer_;
  Replicas& replicas_;
  Upstream upstream_;
  std::unordered_map<commands::ClientId, ReplicaOptions> announced_;
  SyncCounters counters_;
};

}  // namespace dictum::server
