#include "server/cluster/protocol/protocol.hpp"

#include <numeric>
#include <utility>

#include "server/cluster/protocol/nodes_text.hpp"
#include "server/cluster/protocol/parts.hpp"

namespace dictum::server::cluster {

namespace {

NodeTable initialTable(std::string_view savedText, bool tls, Random& random) {
  if (savedText.find_first_not_of(" \t\r\n") != std::string_view::npos) return readNodesFile(savedText, tls);
  const NodeId id = NodeId::generate(random);
  return NodeTable(id, NodeId::generate(random));
}

std::string countLines(const decltype(MessageCounts::sent)& counts, std::string_view direction) {
  std::string text;
  for (std::size_t type = 0; type < counts.size(); ++type)
    if (counts[type] > 0)
      text += store::concat("cluster_stats_messages_", messageTypeNames[type], '_', direction, ':',
                            counts[type], "\r\n");
  const std::uint64_t total = std::accumulate(counts.begin(), counts.end(), std::uint64_t{0});
  return text + store::concat("cluster_stats_messages_", direction, ':', total, "\r\n");
}

}  // namespace

Protocol::Protocol(Host& host, Options options, std::string_view savedText, std::uint64_t seed) {
  Random random(seed);
  NodeTable table = initialTable(savedText, options.tls, random);
  parts_ = std::make_unique<Parts>(Context{host, {}, random, std::move(table)});
  parts_->applyOptions(std::move(options));
}

Protocol::~Protocol() = default;

void Protocol::start() {
  parts_->begin();
  parts_->context.table.changed(Save::Synced);
  parts_->health.start();
  parts_->tick();
  parts_->finish();
}

void Protocol::setOptions(Options options) {
  parts_->begin();
  parts_->applyOptions(std::move(options));
  parts_->finish();
}

void Protocol::tick() {
  parts_->begin();
  parts_->tick();
  parts_->finish();
}

void Protocol::advanceFailover() {
  if (!parts_->manual.awaitsHost()) return;
  parts_->begin();
  parts_->finish();
}

LinkId Protocol::linkAccepted(std::string peerIp, std::string localIp) {
  parts_->begin();
  return parts_->bus.accept(std::move(peerIp), std::move(localIp));
}

void Protocol::linkConnected(LinkId link) {
  const Link* dialled = parts_->bus.find(link);
  if (!dialled || dialled->inbound) return;
  parts_->begin();
  dialled->node->connected = true;
  parts_->heartbeats.ping(*dialled->node);
  parts_->finish();
}

void Protocol::linkClosed(LinkId link) {
  parts_->begin();
  parts_->bus.forget(link);
}

void Protocol::receive(LinkId link, std::string_view bytes) {
  Link* open = parts_->bus.find(link);
  if (!open) return;
  parts_->begin();
  // A message may close its own link, so the bytes must not belong to the link meanwhile.
  std::string joined = std::exchange(open->partial, {});
  if (!joined.empty()) bytes = joined.append(bytes);
  const std::size_t used = parts_->receiveMessages(link, bytes);
  if (Link* stillOpen = parts_->bus.find(link))
    stillOpen->partial = used == 0 && !joined.empty() ? std::move(joined) : std::string(bytes.substr(used));
  parts_->finish();
}

void Protocol::publish(ChannelKind kind, std::string_view channel, std::string_view payload) {
  if (parts_->context.table.changes().save == Save::Synced) return;
  parts_->bus.publish(kind, channel, payload);
  parts_->bus.flush();
}

const NodeTable& Protocol::table() const noexcept { return parts_->context.table; }
bool Protocol::isUp() const noexcept { return parts_->context.up; }
const std::map<LinkId, Link>& Protocol::links() const noexcept { return parts_->bus.links(); }
const MessageCounts& Protocol::messageCounts() const noexcept { return parts_->bus.counts(); }
void Protocol::resetMessageCounts() noexcept { parts_->bus.counts() = {}; }

std::string Protocol::infoText() const {
  const NodeTable& view = table();
  std::size_t suspected = 0;
  std::size_t failed = 0;
  for (const Node* node : view.nodes())
    if (!node->isAlive()) (node->hasFailed() ? failed : suspected) += node->ownedSlots;
  std::string text = store::concat("cluster_state:", isUp() ? "ok" : "fail", "\r\n");
  const std::pair<std::string_view, std::uint64_t> fields[] = {
      {"slots_assigned", view.assignedSlots()},
      {"slots_ok", view.assignedSlots() - suspected - failed},
      {"slots_pfail", suspected},
      {"slots_fail", failed},
      {"known_nodes", view.nodes().size()},
      {"size", view.voterCount()},
      {"current_epoch", view.currentEpoch()},
      {"my_epoch", view.myself().shardPrimary().configEpoch},
  };
  for (const auto& [name, value] : fields) text += store::concat("cluster_", name, ':', value, "\r\n");
  return text + countLines(messageCounts().sent, "sent") + countLines(messageCounts().received, "received");
}

}  // namespace dictum::server::cluster
