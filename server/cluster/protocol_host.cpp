#include "server/cluster/protocol_host.hpp"

#include <algorithm>
#include <cassert>
#include <limits>
#include <random>
#include <stdexcept>
#include <tuple>
#include <utility>
#include <vector>

#include "commands/cluster/cluster.hpp"
#include "commands/core/jobs.hpp"
#include "commands/pubsub/pubsub.hpp"
#include "server/cluster/topology.hpp"

namespace dictum::server {

namespace {

cluster::Options protocolOptionsOf(const Settings& settings, std::uint16_t busPort) {
  const auto either = [](std::int64_t announced, std::int64_t own) {
    return static_cast<std::uint16_t>(announced != 0 ? announced : own);
  };
  cluster::Options options;
  options.announced = {.ip = settings.clusterAnnounceIp,
                       .tcpPort = either(settings.clusterAnnouncePort, settings.port),
                       .tlsPort = either(settings.clusterAnnounceTlsPort, settings.tlsPort),
                       .busPort = either(settings.clusterAnnounceBusPort, busPort)};
  options.hostname = settings.clusterAnnounceHostname;
  options.humanName = settings.clusterAnnounceHumanName;
  options.tls = settings.tlsCluster;
  options.nodeTimeout = settings.clusterNodeTimeout;
  options.pingInterval = settings.clusterPingInterval;
  options.manualFailoverTimeout = settings.clusterManualFailoverTimeout;
  options.banTime = settings.clusterBlacklistSeconds * 1000;
  options.requireFullCoverage = settings.clusterRequireFullCoverage;
  options.replicaNoFailover = settings.clusterReplicaNoFailover;
  // The product of the two must not overflow.
  options.replicaValidityFactor = static_cast<int>(
      std::min(settings.clusterReplicaValidityFactor,
               std::numeric_limits<std::int64_t>::max() / 4 / (settings.clusterNodeTimeout + 1)));
  options.replicationPingPeriod = settings.replicaPingPeriod * 1000;
  options.allowReplicaMigration = settings.clusterAllowReplicaMigration;
  options.migrationBarrier = static_cast<std::size_t>(settings.clusterMigrationBarrier);
  return options;
}

}  // namespace

ProtocolHost::ProtocolHost(const Settings& settings, std::uint16_t busPort, commands::Engine& engine,
                           const TlsContexts& tls, Logger& logger, Persistence& persistence,
                           Replication& replication)
    : engine_(engine),
      logger_(logger),
      loading_(persistence.loading()),
      replication_(replication),
      options_(static_cast<const ClusterSettings&>(settings)),
      replicatesOverTls_(settings.tlsReplication),
      busPort_(busPort),
      clockOrigin_(std::chrono::system_clock::now().time_since_epoch() -
                   std::chrono::steady_clock::now().time_since_epoch()),
      file_(persistence.files(), settings.clusterConfigFile),
      protocol_(readProtocol(settings)),
      sockets_(settings, tls, logger, protocol_) {}

cluster::Protocol ProtocolHost::readProtocol(const Settings& settings) try {
  std::random_device entropy;
  const std::uint64_t seed = std::uniform_int_distribution<std::uint64_t>()(entropy);
  return {*this, protocolOptionsOf(settings, busPort_), file_.initialText(), seed};
} catch (const std::runtime_error& failure) {
  throw std::runtime_error(
      store::concat("cannot read cluster-config-file ", file_.path(), ": ", failure.what()));
}

void ProtocolHost::start() {
  logger_.notice(file_.initialText().empty() ? "This is a new cluster node, " : "This is cluster node ",
                 protocol_.table().myself().id.view());
  protocol_.start();
  if (saveError_) throw std::system_error(saveError_, "cannot save cluster-config-file " + file_.path());
  settle();
}

void ProtocolHost::apply(const Settings& wanted) {
  options_ = static_cast<const ClusterSettings&>(wanted);
  if (std::exchange(replicatesOverTls_, wanted.tlsReplication) != wanted.tlsReplication && primary_)
    roleIsStale_ = true;
  tableIsStale_ = true;
  protocol_.setOptions(protocolOptionsOf(wanted, busPort_));
  settle(true);
}

bool ProtocolHost::advance() {
  const bool active = sockets_.poll();
  protocol_.advanceFailover();
  const bool changesRole = roleIsStale_;
  settle();
  sockets_.flush();
  return active || changesRole != roleIsStale_;
}

void ProtocolHost::settle(bool inTransaction) {
  if (scriptIsRunning()) return;
  // The table comes first, so that blocked and paused requests are told where their slots have gone.
  if (std::exchange(tableIsStale_, false)) updateSlotTable();
  if (roleIsStale_ && replication_.mayChangeRole()) changeRole(inTransaction);
  // A primary that has lost its files comes back as a new, empty node. Its replicas have the only copies.
  const cluster::Node* const primary = protocol_.table().myself().primary;
  replication_.avoidPrimaryAddress(primary != nullptr && primary->noAddress);
  if (lostSlots_ && !roleIsStale_ && !loading_.active()) removeLostKeys();
  if (std::exchange(mustResumeWrites_, false)) replication_.pauseWrites(false);
}

void ProtocolHost::updateSlotTable() {
  const cluster::NodeTable& table = protocol_.table();
  const std::vector<cluster::Slot> stale = std::exchange(staleSlots_, {}).list();
  const commands::ClusterState state = clusterStateOf(table, options_, !protocol_.isUp() || saveError_);
  if (state == engine_.cluster().slotTable().state())
    engine_.cluster().changeSlots(slotChangesOf(table, stale));
  else
    engine_.cluster().setSlotTable(slotTableOf(table, state));
}

void ProtocolHost::changeRole(bool inTransaction) {
  roleIsStale_ = false;
  if (primary_)
    replication_.becomeReplicaOf({primary_->ip, primary_->port(replicatesOverTls_)});
  else
    replication_.becomePrimary(inTransaction);
}

void ProtocolHost::removeLostKeys() {
  const cluster::NodeTable& table = protocol_.table();
  const cluster::SlotSet lost = std::exchange(lostSlots_, std::nullopt).value_or(cluster::SlotSet());
  if (!table.myself().isPrimary()) return;
  for (const cluster::Slot slot : lost.without(table.myself().slots).list())
    engine_.cluster().removeKeys(slot);
}

void ProtocolHost::syncFile() {
  if (!saveError_ && !file_.syncInBackground()) return;
  std::ignore = protocol_.saveConfig();
  settle();
}

cluster::Millis ProtocolHost::now() const {
  const auto time = clockOrigin_ + std::chrono::steady_clock::now().time_since_epoch();
  return std::chrono::duration_cast<std::chrono::milliseconds>(time).count();
}

void ProtocolHost::log(cluster::Severity severity, std::string_view message) {
  switch (severity) {
    case cluster::Severity::Verbose: logger_.verbose(message); break;
    case cluster::Severity::Notice: logger_.notice(message); break;
    case cluster::Severity::Warning: logger_.warning(message); break;
  }
}

void ProtocolHost::dial(cluster::LinkId link, const std::string& ip, std::uint16_t busPort) {
  sockets_.dial(link, {ip, busPort});
}

void ProtocolHost::send(cluster::LinkId link, std::string_view message) {
  // A node that cannot save serves no client, so the others are to replace it.
  if (!saveError_) sockets_.send(link, message);
}

bool ProtocolHost::save(std::string_view text, bool sync) {
  const std::error_code error =
      file_.save(text, sync ? NodesFile::Survives::PowerLoss : NodesFile::Survives::ProcessCrash);
  if (error == saveError_) return !error;
  if (error)
    logger_.warning("Cannot save ", file_.path(), ": ", error.message(), ". This node is down until it can.");
  else
    logger_.notice(file_.path(), " has been saved, and this node is back");
  saveError_ = error;
  tableIsStale_ = true;
  return !error;
}

void ProtocolHost::becomePrimary() {
  primary_.reset();
  roleIsStale_ = true;
}

void ProtocolHost::becomeReplicaOf(const cluster::Node& primary) {
  primary_ = primary.address;
  roleIsStale_ = true;
}

/// A script would go on writing after the replica has caught up. A MIGRATE could not delete the keys that its
/// target has taken, and would leave them in both shards.
bool ProtocolHost::canPauseWrites() const {
  const auto migrates = [](const auto& entry) {
    const commands::Client& client = *entry.second;
    return client.state == commands::Client::State::Working && client.lastCommand->name == "migrate";
  };
  if (scriptIsRunning()) return false;
  return !engine_.dispatcher().jobs().any() || std::ranges::none_of(engine_.clients().all(), migrates);
}

void ProtocolHost::pauseWrites() {
  assert(canPauseWrites());
  mustResumeWrites_ = false;
  replication_.pauseWrites(true);
}

std::optional<cluster::Millis> ProtocolHost::dataAge() const {
  // The link may still be that to the former primary.
  return roleIsStale_ ? std::nullopt : replication_.dataAge();
}

bool ProtocolHost::hasKeys() const { return engine_.store().database(0).keyspace().size() > 0; }

bool ProtocolHost::hasKeysIn(cluster::Slot slot) const { return engine_.cluster().countKeys(slot) > 0; }

void ProtocolHost::topologyChanged(const cluster::SlotSet& slots) {
  tableIsStale_ = true;
  staleSlots_.add(slots);
}

void ProtocolHost::slotsLost(const cluster::SlotSet& slots) {
  if (!lostSlots_) lostSlots_.emplace();
  lostSlots_->add(slots);
}

void ProtocolHost::deliver(cluster::ChannelKind kind, std::string_view channel, std::string_view payload) {
  if (kind == cluster::ChannelKind::Shard)
    engine_.pubSub().publishToShard(channel, payload);
  else
    engine_.pubSub().publish(channel, payload);
}

}  // namespace dictum::server
