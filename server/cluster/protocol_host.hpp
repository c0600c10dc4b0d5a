#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

#include "commands/engine.hpp"
#include "server/cluster/bus_sockets.hpp"
#include "server/cluster/nodes_file.hpp"
#include "server/cluster/protocol/protocol.hpp"
#include "server/config/settings.hpp"
#include "server/persistence/persistence.hpp"
#include "server/replication/replication.hpp"
#include "server/system/logger.hpp"
#include "server/tls/contexts.hpp"

namespace dictum::server {

/// Runs the cluster's protocol in this server: gives it the bus's sockets, `nodes.conf` and a clock, and
/// carries out what it decides.
///
/// The protocol goes on during a load and a long script, when the data must be left alone. So its decisions
/// are only noted, and `settle` carries them out as soon as it can.
///
/// Invariants:
/// - No paused write runs between the loss of a slot and the table that says so.
/// - Writes are never paused in the middle of a script or a MIGRATE.
/// - While `nodes.conf` cannot be saved the node is silent on the bus, and tells clients that it is down.
class ProtocolHost final : cluster::Host {
 public:
  /// Throws if `nodes.conf` cannot be locked, read or saved.
  ProtocolHost(const Settings& settings, std::uint16_t busPort, commands::Engine& engine,
               const TlsContexts& tls, Logger& logger, Persistence& persistence, Replication& replication);

  /// Call `settle` after any call that may have changed it.
  cluster::Protocol& protocol() noexcept { return protocol_; }
  BusSockets& sockets() noexcept { return sockets_; }

  /// Once the engine is in cluster mode, and before the data is loaded.
  void start();
  /// Takes up options that are about to hold.
  void apply(const Settings& wanted);
  /// Serves the bus. Returns whether anything has happened.
  bool advance();
  /// Carries out the protocol's decisions. `inTransaction` is whether other commands must see no write
  /// between them.
  void settle(bool inTransaction = false);
  /// Starts to sync what has been saved without that, and repeats a save or sync that has failed.
  void syncFile();

  /// Why the latest attempt to save `nodes.conf` has failed, if it has.
  std::error_code saveError() const noexcept { return saveError_; }
  std::uint64_t replicationOffset() const override { return replication_.offset(); }

 private:
  cluster::Millis now() const override;
  void log(cluster::Severity severity, std::string_view message) override;
  void dial(cluster::LinkId link, const std::string& ip, std::uint16_t busPort) override;
  void send(cluster::LinkId link, std::string_view message) override;
  void close(cluster::LinkId link) override { sockets_.close(link); }
  bool save(std::string_view text, bool sync) override;
  void becomePrimary() override;
  void becomeReplicaOf(const cluster::Node& primary) override;
  bool canPauseWrites() const override;
  void pauseWrites() override;
  void resumeWrites() override { mustResumeWrites_ = true; }
  std::optional<cluster::Millis> dataAge() const override;
  bool hasKeys() const override;
  bool hasKeysIn(cluster::Slot slot) const override;
  void topologyChanged(const cluster::SlotSet& slots) override;
  void slotsLost(const cluster::SlotSet& slots) override;
  void deliver(cluster::ChannelKind kind, std::string_view channel, std::string_view payload) override;

  cluster::Protocol readProtocol(const Settings& settings);
  bool scriptIsRunning() const noexcept { return engine_.dispatcher().gate().busy().has_value(); }
  void updateSlotTable();
  void changeRole(bool inTransaction);
  void removeLostKeys();

  commands::Engine& engine_;
  Logger& logger_;
  const Loading& loading_;
  Replication& replication_;
  /// A copy, as the options that `apply` takes up do not hold yet.
  ClusterSettings options_;
  bool replicatesOverTls_;
  std::uint16_t busPort_;
  /// The Unix time at which the steady clock began.
  std::chrono::nanoseconds clockOrigin_;
  NodesFile file_;
  std::error_code saveError_;
  cluster::Protocol protocol_;
  BusSockets sockets_;

  // What `settle` has yet to carry out.
  bool tableIsStale_ = true;
  cluster::SlotSet staleSlots_;
  bool roleIsStale_ = false;
  /// None to be a primary.
  std::optional<cluster::Address> primary_;
  std::optional<cluster::SlotSet> lostSlots_;
  bool mustResumeWrites_ = false;
};

}  // namespace dictum::server
