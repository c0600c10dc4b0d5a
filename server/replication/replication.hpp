#pragma once

#include <cstddef>
#include <optional>

#include "commands/core/clients.hpp"
#include "commands/core/dispatcher.hpp"
#include "server/admin/info/info.hpp"
#include "server/config/settings.hpp"
#include "server/loop/cron/cron.hpp"
#include "server/network/connections.hpp"
#include "server/persistence/persistence.hpp"
#include "server/persistence/snapshots/snapshots.hpp"
#include "server/replication/failover.hpp"
#include "server/replication/history/history.hpp"
#include "server/replication/primary/history_writer.hpp"
#include "server/replication/primary/replicas.hpp"
#include "server/replication/primary/sync_commands.hpp"
#include "server/replication/primary/wait_commands.hpp"
#include "server/replication/replica/primary_link.hpp"
#include "server/replication/replication_report.hpp"
#include "server/system/logger.hpp"

namespace dictum::commands {
class Engine;
}

namespace dictum::server {

/// This server as a primary and as a replica. There is one `History`: on a primary the `HistoryWriter` writes
/// it, on a replica the `PrimaryLink` does, and either way the `Replicas` read it.
///
/// Invariant: the store is held by `Hold::Replica` exactly while the link has a primary.
class Replication {
 public:
  /// Throws if the option `replicaof` names no primary.
  Replication(Settings& settings, commands::Engine& engine, Cron& cron, Info& info, Logger& logger,
              Connections& connections, Snapshots& snapshots, Persistence& persistence);

  /// Takes up options that are about to hold, at start-up and for CONFIG SET.
  void apply(const Settings& wanted);
  /// The bytes of its buffers, which do not count against `maxmemory`.
  std::size_t bufferBytes() const noexcept {
    return history_.backlog().memoryUsage() + replicas_.bufferBytes();
  }

  commands::Status replicaOf(commands::Call& call);

  // These are for a cluster node, whose role the cluster decides.

  /// Not during a load, nor while a snapshot that has arrived whole is about to be loaded.
  bool mayChangeRole() const noexcept { return !persistence_.loading().active() && !link_.checksSnapshot(); }
  /// These do nothing if that is its role already.
  void becomeReplicaOf(Address primary);
  /// Applies what has arrived from its primary first, unless `inTransaction`.
  void becomePrimary(bool inTransaction);
  void avoidPrimaryAddress(bool avoids) noexcept { link_.avoidAddress(avoids); }
  /// While writes are paused, a primary's `offset` stands still.
  void pauseWrites(bool paused);
  Offset offset() const noexcept { return history_.offset(); }
  /// How long ago a replica last knew its data to be current. None if it has no whole copy from this primary.
  std::optional<store::Millis> dataAge() const noexcept;

 private:
  bool follows(const Address& primary) const noexcept;
  void follow(Address primary);
  void promote();
  void disconnectBlockedClients();
  void startOver();
  store::SnapshotPreamble::Fields positionFields();
  void resumeFrom(const SnapshotLoad& snapshot);
  bool advance(const Slice& slice);
  bool flush();
  bool replicasCaughtUp();
  bool linkIsDown() const noexcept {
    return link_.primary() != nullptr && link_.state() != PrimaryLink::State::Up;
  }
  void setObstacles(const Settings& settings);

  Settings& settings_;
  commands::Dispatcher& dispatcher_;
  commands::Clients& clients_;
  Logger& logger_;
  Persistence& persistence_;
  History history_;
  HistoryWriter writer_;
  Replicas replicas_;
  PrimaryLink link_;
  Failover failover_;
  SyncCommands syncCommands_;
  WaitCommands waitCommands_;
  ReplicationReport report_;
};

}  // namespace dictum::server
