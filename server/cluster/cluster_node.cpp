#include "server/cluster/cluster_node.hpp"

#include <cstdint>
#include <stdexcept>
#include <tuple>
#include <utility>
#include <vector>

#include "commands/cluster/cluster.hpp"
#include "commands/engine.hpp"
#include "commands/tracking/tracking.hpp"
#include "server/admin/info/info.hpp"
#include "server/cluster/node_commands.hpp"
#include "server/cluster/protocol_host.hpp"
#include "server/loop/cron/cron.hpp"
#include "server/loop/event_loop.hpp"
#include "server/network/connections.hpp"

namespace dictum::server {

namespace {

std::uint16_t busPortOf(const Settings& settings) {
  const std::int64_t clientPort = settings.tlsCluster ? settings.tlsPort : settings.port;
  if (clientPort == 0)
    throw std::runtime_error(settings.tlsCluster
                                 ? "a cluster node with tls-cluster needs a tls-port"
                                 : "a cluster node needs a port, or tls-cluster and a tls-port");
  const std::int64_t port =
      settings.clusterPort != 0 ? settings.clusterPort : clientPort + cluster::busPortDistance;
  if (!cluster::isPort(port))
    throw std::runtime_error(store::concat("the cluster bus would need port ", port,
                                           ", and there is none: give a lower port, or a cluster-port"));
  return static_cast<std::uint16_t>(port);
}

}  // namespace

ClusterNode::ClusterNode(const Settings& settings, commands::Engine& engine, EventLoop& loop, Cron& cron,
                         Info& info, Logger& logger, Connections& connections, Persistence& persistence,
                         Replication& replication)
    : engine_(engine), logger_(logger) {
  const std::uint16_t busPort = busPortOf(settings);
  host_ = std::make_unique<ProtocolHost>(settings, busPort, engine, connections.tls(), logger, persistence,
                                         replication);
  commands_ = std::make_unique<NodeCommands>(settings, *host_, replication, engine.scripting());

  const auto publisherTo = [this](cluster::ChannelKind kind) {
    return [this, kind](std::string_view channel, std::string_view message) {
      host_->protocol().publish(kind, channel, message);
    };
  };
  engine.cluster().enable(
      {.runNodeCommand = [this](commands::Call& call) { return commands_->run(call); },
       .publish = publisherTo(cluster::ChannelKind::Global),
       .publishToShard = publisherTo(cluster::ChannelKind::Shard),
       .slotsLeave = [this](const auto& slots) { engine_.tracking().invalidateSlots(slots); }});

  // There is a link to each node and one from it.
  loop.addBusPort(
      busPort, [this](Descriptor socket) { host_->sockets().accept(std::move(socket)); },
      [this] { return 2 * host_->protocol().table().nodes().size(); });
  connections.interruptAt(host_->sockets().readiness());
  connections.beforeReplies([this] { host_->sockets().flush(); });
  cron.addChore("cluster-bus", [this](const Slice&) { return host_->advance(); });
  cron.addChore("cluster-keys", [this](const Slice& slice) {
    return engine_.cluster().doChores([&] { return slice.over(); });
  });
  cron.everySecond([this] { host_->syncFile(); });
  report(info);
  host_->start();
}

ClusterNode::~ClusterNode() = default;

void ClusterNode::report(Info& info) {
  info.add(Info::Section::Clients, [this](InfoFields& fields) {
    fields.add("cluster_connections", host_->protocol().links().size());
  });
  info.add(Info::Section::Memory,
           [this](InfoFields& fields) { fields.add("mem_cluster_links", host_->sockets().bufferBytes()); });
  info.onReset([this] {
    host_->protocol().resetMessageCounts();
    host_->sockets().overflows() = 0;
  });
}

void ClusterNode::apply(const Settings& wanted) { host_->apply(wanted); }

void ClusterNode::adoptLoadedKeys() {
  host_->settle();
  cluster::Protocol& protocol = host_->protocol();
  const cluster::NodeTable& table = protocol.table();
  if (table.myself().isReplica()) return;

  std::vector<cluster::Slot> unassigned;
  std::vector<cluster::Slot> foreign;
  for (cluster::Slot slot = 0; slot < cluster::slotCount; ++slot) {
    const cluster::Node* const owner = table.owner(slot);
    if (owner == &table.myself() || engine_.cluster().countKeys(slot) == 0 ||
        table.importing().contains(slot))
      continue;
    (owner ? foreign : unassigned).push_back(slot);
  }
  if (!unassigned.empty())
    logger_.notice("There are keys in ", unassigned.size(),
                   " slots that nobody owns, so this node takes them");
  if (!foreign.empty())
    logger_.warning("There are keys in ", foreign.size(),
                    " slots of other nodes. They are marked as importing, for redis-cli --cluster fix.");
  std::ignore = protocol.addSlots(unassigned);
  protocol.markImportingFromOwners(foreign);
  if (!unassigned.empty() || !foreign.empty()) std::ignore = protocol.saveConfig();
  host_->settle();
}

void ClusterNode::serveBus() { host_->advance(); }

void ClusterNode::saveAtExit() { std::ignore = host_->protocol().saveConfig(); }

}  // namespace dictum::server
