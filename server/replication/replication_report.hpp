#pragma once

#include <cstdint>

#include "commands/core/command_table.hpp"
#include "server/admin/info/info.hpp"
#include "server/config/settings.hpp"
#include "server/replication/failover.hpp"
#include "server/replication/history/history.hpp"
#include "server/replication/primary/replicas.hpp"
#include "server/replication/primary/sync_commands.hpp"
#include "server/replication/replica/primary_link.hpp"
#include "store/keyspace/store.hpp"

namespace dictum::server {

/// ROLE, and what INFO says of replication. Sentinel reads both.
class ReplicationReport {
 public:
  ReplicationReport(const Settings& settings, commands::CommandTable& table, store::Store& store, Info& info,
                    const History& history, Replicas& replicas, PrimaryLink& link, const Failover& failover,
                    SyncCounters& syncs);

  commands::Status role(commands::Call& call) const;
  /// Call it every second.
  void sample() noexcept;

 private:
  struct Traffic {
    std::uint64_t in = 0;
    std::uint64_t out = 0;
  };

  void describeLink(InfoFields& fields) const;
  void describeDownload(InfoFields& fields, const Download& download) const;
  void describeReplicas(InfoFields& fields) const;
  void describeHistory(InfoFields& fields) const;
  void describeMemory(InfoFields& fields) const;
  void describeTraffic(InfoFields& fields) const;
  std::int64_t secondsSince(store::Millis then) const noexcept;

  const Settings& settings_;
  const store::Environment& environment_;
  const History& history_;
  Replicas& replicas_;
  PrimaryLink& link_;
  const Failover& failover_;
  SyncCounters& syncs_;
  Traffic sampled_;
  Traffic lastSecond_;
};

}  // namespace dictum::server
