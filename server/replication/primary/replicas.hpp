#pragma once

#include <cstddef>
#include <cstdint>
#include <list>
#include <span>
#include <string_view>

#include "commands/core/clients.hpp"
#include "server/config/settings.hpp"
#include "server/network/connections.hpp"
#include "server/persistence/disk/files.hpp"
#include "server/persistence/snapshots/snapshots.hpp"
#include "server/replication/history/history.hpp"
#include "server/replication/primary/history_writer.hpp"
#include "server/replication/primary/replica.hpp"
#include "server/system/logger.hpp"
#include "store/keyspace/store.hpp"

namespace dictum::server {

/// This server's replicas. Each is only an offset into bytes that all share, which go to its socket from
/// where they lie. One that falls too far behind is cut off, so none ever holds the server up.
///
/// Invariants:
/// - A replica has a `sync` exactly while it is `Receiving`.
/// - The backlog reaches back to the offset of every replica that wants the stream and is not `Waiting`.
class Replicas final : InputReader {
 public:
  Replicas(const Settings& settings, store::Store& store, commands::Clients& clients,
           Connections& connections, Snapshots& snapshots, Files& files, Logger& logger, History& history,
           HistoryWriter& writer);

  const std::list<Replica>& all() const noexcept { return replicas_; }

  /// Makes a client a replica that goes on from `resume`, or else waits for a full sync.
  void add(Connection& connection, ReplicaOptions options, std::optional<Offset> resume);
  void dropAll(std::string_view cause);

  /// Starts a snapshot for those that wait, if it is time. Not during a command.
  /// With `atOnce`, it does not wait `repl-diskless-sync-delay` for more replicas to come.
  void startFullSync(bool atOnce);
  /// A write to a large value waits until the snapshot has it, so the snapshot must not wait for a slow
  /// replica meanwhile. `streamWaits` tells of such a write that has no connection. Returns whether any
  /// waits.
  bool hurryForClients(bool streamWaits);
  /// Sends each what its socket takes. Returns whether there is more that no socket will announce.
  bool feed();
  /// Sends keep-alives, and drops those that have been silent for too long.
  void everySecond();

  /// How many have applied the stream up to `offset`, and how many have that much on disk.
  std::size_t countAcknowledged(Offset offset) const noexcept;
  std::size_t countDurable(Offset offset) const noexcept;
  /// How many have been heard from in the last `maxLag` seconds, and follow the stream.
  std::size_t countGood(std::int64_t maxLag) const noexcept;
  /// Whether all have acknowledged `offset`. One that is in a full sync has not.
  bool caughtUpWith(Offset offset) const noexcept;
  /// Rises with each acknowledgement.
  std::uint64_t acknowledgements() const noexcept { return acknowledgements_; }

  std::size_t bufferBytes() const noexcept;
  std::uint64_t& bytesSent() noexcept { return bytesSent_; }

 private:
  bool read(Connection& connection) override;
  bool take(Replica& replica, std::span<const std::string_view> words);
  void acknowledge(Replica& replica, Offset offset, std::optional<Offset> durable);

  std::shared_ptr<FullSync> startSnapshot(const ReplicaOptions& options);
  bool feed(Replica& replica);
  bool sendFullSync(Replica& replica);
  void endFullSync(Replica& replica);
  bool send(Connection& connection, const Backlog& bytes, Offset& sent);
  void release();
  bool exceedsLimit(Replica& replica) const noexcept;
  bool timedOut(const Replica& replica) const noexcept;
  void drop(const Replica& replica, std::string_view cause);
  void forget(const commands::Client& client);

  const Settings& settings_;
  commands::Clients& clients_;
  store::Environment& environment_;
  Connections& connections_;
  Snapshots& snapshots_;
  Files& files_;
  Logger& logger_;
  History& history_;
  HistoryWriter& writer_;
  /// In the order that they came. One leaves as soon as its client leaves the engine.
  std::list<Replica> replicas_;
  protocol::ParsedWords words_;
  std::uint64_t acknowledgements_ = 0;
  std::uint64_t bytesSent_ = 0;
};

}  // namespace dictum::server
