#include "server/cluster/node_commands.hpp"

#include <arpa/inet.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <tuple>
#include <utility>

#include "dict/check.hpp"
#include "server/cluster/errors.hpp"
#include "server/cluster/protocol/nodes_text.hpp"
#include "server/persistence/loading/loading.hpp"

namespace dictum::server {

using namespace commands;

namespace {

cluster::Slot readOneSlot(Arguments& args) {
  return static_cast<cluster::Slot>(args.readInteger(0, cluster::slotCount - 1, errors::slotOutOfRange));
}

/// The one spelling that other nodes will give a numeric address; nothing if the text is none.
std::optional<std::string> usualSpellingOfIp(std::string_view text) {
  if (text.find('\0') != std::string_view::npos) return std::nullopt;
  in6_addr address{};
  std::array<char, INET6_ADDRSTRLEN> spelling{};
  for (const int family : {AF_INET, AF_INET6})
    if (::inet_pton(family, std::string(text).c_str(), &address) == 1)
      return ::inet_ntop(family, &address, spelling.data(), spelling.size());
  return std::nullopt;
}

}  // namespace

Status NodeCommands::run(Call& call) {
  using Member = Status (NodeCommands::*)(Call&);
  static constexpr std::pair<std::string_view, Member> handlers[] = {
      {"info", &NodeCommands::info},
      {"nodes", &NodeCommands::nodes},
      {"slots", &NodeCommands::slots},
      {"shards", &NodeCommands::shards},
      {"links", &NodeCommands::links},
      {"myid", &NodeCommands::myId},
      {"myshardid", &NodeCommands::myShardId},
      {"replicas", &NodeCommands::replicas},
      {"slaves", &NodeCommands::replicas},
      {"count-failure-reports", &NodeCommands::countFailureReports},
      {"meet", &NodeCommands::meet},
      {"forget", &NodeCommands::forget},
      {"replicate", &NodeCommands::replicate},
      {"failover", &NodeCommands::failover},
      {"reset", &NodeCommands::reset},
      {"addslots", &NodeCommands::addSlots},
      {"addslotsrange", &NodeCommands::addSlots},
      {"delslots", &NodeCommands::deleteSlots},
      {"delslotsrange", &NodeCommands::deleteSlots},
      {"flushslots", &NodeCommands::flushSlots},
      {"setslot", &NodeCommands::setSlot},
      {"bumpepoch", &NodeCommands::bumpEpoch},
      {"set-config-epoch", &NodeCommands::setConfigEpoch},
      {"saveconfig", &NodeCommands::saveConfig},
  };
  for (const auto& [name, handler] : handlers)
    if (name == call.command.ownName()) return (this->*handler)(call);
  check(false, "every CLUSTER subcommand about nodes has a handler");
  return {};
}

Status NodeCommands::info(Call& call) {
  std::string text = protocol_.infoText();
  if (host_.saveError()) text.replace(0, text.find('\r'), "cluster_state:fail");
  return call.reply.verbatim(
      store::concat(text, "total_cluster_links_buffer_limit_exceeded:", host_.sockets().overflows(), "\r\n"));
}

Status NodeCommands::nodes(Call& call) {
  return call.reply.verbatim(cluster::describeNodes(protocol_.table(), call.client.peer.tls));
}

TopologyView NodeCommands::viewFor(const Call& call) const {
  return {protocol_.table(), settings_.clusterPreferredEndpointType, call.client.peer.tls,
          host_.replicationOffset()};
}

Status NodeCommands::slots(Call& call) { return replyWithSlots(call.reply, viewFor(call)); }

Status NodeCommands::shards(Call& call) { return replyWithShards(call.reply, viewFor(call)); }

Status NodeCommands::links(Call& call) {
  protocol::Reply& reply = call.reply;
  const auto start = reply.mark();
  std::size_t count = 0;
  for (const auto& [id, link] : protocol_.links()) {
    if (!link.node) continue;
    const BusSockets::Usage usage = host_.sockets().usageOf(id);
    ++count;
    reply.map(6);
    for (const Bytes text : {"direction", link.inbound ? "from" : "to", "node"}) reply.bulk(text);
    reply.bulk(link.node->id.view());
    reply.bulk("create-time");
    reply.integer(link.createdAt);
    reply.bulk("events");
    reply.bulk(store::concat(usage.reads ? "r" : "", usage.writes ? "w" : ""));
    reply.bulk("send-buffer-allocated");
    reply.integer(usage.allocatedBytes);
    reply.bulk("send-buffer-used");
    reply.integer(usage.unsentBytes);
  }
  return reply.arrayFrom(start, count);
}

Status NodeCommands::myId(Call& call) { return call.reply.bulk(protocol_.table().myself().id.view()); }

Status NodeCommands::myShardId(Call& call) {
  return call.reply.bulk(protocol_.table().myself().shard.view());
}

Status NodeCommands::replicas(Call& call) {
  const auto id = call.args.read<Bytes>();
  const cluster::Node* const node = protocol_.table().find(id);
  if (!node) return call.error("ERR Unknown node ", id);
  if (node->isReplica()) return errors::nodeIsNoPrimary;
  call.reply.array(node->replicas.size());
  for (const cluster::Node* replica : node->replicas)
    call.reply.bulk(cluster::describeNode(protocol_.table(), *replica, call.client.peer.tls));
  return {};
}

Status NodeCommands::countFailureReports(Call& call) {
  const auto id = call.args.read<Bytes>();
  const cluster::Node* const node = protocol_.table().find(id);
  if (!node) return call.error("ERR Unknown node ", id);
  return call.reply.integer(cluster::Protocol::countFailureReports(*node));
}

Status NodeCommands::finish(Call& call, const cluster::Outcome& outcome, std::string_view status) {
  if (outcome.failed()) return call.error(outcome.error);
  host_.settle(!call.mayBlock());
  if (const std::error_code error = host_.saveError())
    return call.error("ERR error saving the cluster node config: ", error.message());
  return call.reply.status(status);
}

Status NodeCommands::meet(Call& call) {
  if (call.args.remaining() > 3) return call.misusedSubcommand();
  const auto [host, portText] = call.args.read<Bytes, Bytes>();
  const auto port = store::parseInteger(portText);
  if (!port) return call.error("ERR Invalid base port specified: ", portText);
  std::optional<std::int64_t> busPort = cluster::isPort(*port) ? *port + cluster::busPortDistance : 0;
  if (!call.args.done()) busPort = store::parseInteger(call.args.peek());
  if (!busPort) return call.error("ERR Invalid bus port specified: ", call.args.peek());
  const std::optional<std::string> ip = usualSpellingOfIp(host);
  if (!ip || !cluster::isPort(*port) || !cluster::isPort(*busPort))
    return call.error("ERR Invalid node address specified: ", host, ":", portText);
  protocol_.meet(*ip, static_cast<std::uint16_t>(*port), static_cast<std::uint16_t>(*busPort));
  return finish(call, {});
}

Status NodeCommands::forget(Call& call) { return finish(call, protocol_.forget(call.args.read<Bytes>())); }

Status NodeCommands::replicate(Call& call) {
  return finish(call, protocol_.replicate(call.args.read<Bytes>()));
}

Status NodeCommands::failover(Call& call) {
  if (call.args.remaining() > 1) return call.misusedSubcommand();
  auto mode = cluster::FailoverMode::Coordinated;
  if (call.args.accept("force"))
    mode = cluster::FailoverMode::Force;
  else if (call.args.accept("takeover"))
    mode = cluster::FailoverMode::Takeover;
  if (!call.args.done()) return errors::syntax;
  return finish(call, protocol_.failover(mode));
}

Status NodeCommands::reset(Call& call) {
  if (call.args.remaining() > 1) return call.misusedSubcommand();
  const bool hard = call.args.accept("hard");
  if (!call.args.done() && !call.args.accept("soft")) return errors::syntax;
  // A snapshot that has arrived would be loaded after the keys are deleted.
  if (!replication_.mayChangeRole()) return stillLoading;

  const bool wasReplica = protocol_.table().myself().isReplica();
  const cluster::Outcome outcome =
      protocol_.reset(hard ? cluster::ResetMode::Hard : cluster::ResetMode::Soft);
  const Status status = finish(call, outcome);
  if (wasReplica && !outcome.failed()) {
    call.store().flushAll(store::Freeing::InBackground);
    call.replicateAs("FLUSHALL");
    std::ignore = scripting_.replaceLibraries({});
    call.replicateAs("FUNCTION", "FLUSH");
  }
  return status;
}

/// Reads the arguments of ADDSLOTS, DELSLOTS or their RANGE forms. Each slot must be `assigned`, or not be.
std::vector<cluster::Slot> NodeCommands::readSlots(Call& call, bool assigned) const {
  Arguments& args = call.args;
  const bool inRanges = call.command.name.ends_with("range");
  if (inRanges && args.remaining() % 2 != 0) args.fail(call.wrongArity());
  // Of single slots, one that is no slot is reported first, wherever it stands.
  for (Arguments ahead = args; !inRanges && !ahead.done();) {
    readOneSlot(ahead);
    if (ahead.failed()) args.fail(ahead.error());
  }

  cluster::SlotSet named;
  while (!args.done()) {
    const cluster::Slot first = readOneSlot(args);
    const cluster::Slot last = inRanges ? readOneSlot(args) : first;
    if (!args.failed() && first > last)
      args.fail(call.error("ERR start slot number ", first, " is greater than end slot number ", last));
    for (cluster::Slot slot = first; slot <= last && !args.failed(); ++slot) {
      if ((protocol_.table().owner(slot) != nullptr) != assigned)
        args.fail(call.error("ERR Slot ", slot, " is already ", assigned ? "unassigned" : "busy"));
      else if (named.contains(slot))
        args.fail(call.error("ERR Slot ", slot, " specified multiple times"));
      named.add(slot);
    }
  }
  return named.list();
}

Status NodeCommands::addSlots(Call& call) {
  const std::vector<cluster::Slot> named = readSlots(call, false);
  return call.args.failed() ? call.args.error() : finish(call, protocol_.addSlots(named));
}

Status NodeCommands::deleteSlots(Call& call) {
  const std::vector<cluster::Slot> named = readSlots(call, true);
  return call.args.failed() ? call.args.error() : finish(call, protocol_.deleteSlots(named));
}

Status NodeCommands::flushSlots(Call& call) { return finish(call, protocol_.flushSlots()); }

Status NodeCommands::setSlot(Call& call) {
  if (protocol_.table().myself().isReplica()) return errors::setSlotOnReplica;
  const cluster::Slot slot = readOneSlot(call.args);
  if (call.args.failed()) return call.args.error();
  const auto is = [&args = call.args](std::string_view action, std::size_t operands) {
    return args.remaining() == operands + 1 && args.accept(action);
  };
  if (is("stable", 0)) return finish(call, protocol_.setSlotStable(slot));
  if (is("migrating", 1)) return finish(call, protocol_.setSlotMigrating(slot, call.args.peek()));
  if (is("importing", 1)) return finish(call, protocol_.setSlotImporting(slot, call.args.peek()));
  if (is("node", 1)) return finish(call, protocol_.setSlotNode(slot, call.args.peek()));
  return errors::badSetSlotAction;
}

Status NodeCommands::bumpEpoch(Call& call) {
  const std::string_view result = protocol_.bumpEpoch() ? "BUMPED " : "STILL ";
  return finish(call, {}, store::concat(result, protocol_.table().myself().configEpoch));
}

Status NodeCommands::setConfigEpoch(Call& call) {
  const auto epoch = call.args.read<std::int64_t>();
  return call.args.failed() ? call.args.error() : finish(call, protocol_.setConfigEpoch(epoch));
}

Status NodeCommands::saveConfig(Call& call) {
  std::ignore = protocol_.saveConfig();
  return finish(call, {});
}

}  // namespace dictum::server
