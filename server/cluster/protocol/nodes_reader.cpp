// Reads nodes.conf, whose lines are:
//
//   ID IP:PORT@BUSPORT[,HOSTNAME[,NAME=VALUE]...] FLAGS PRIMARY PING-SENT PONG-RECEIVED EPOCH LINK-STATE
//   [SLOT]... vars currentEpoch N lastVoteEpoch N
//
// A SLOT is N, N-M, [N->-TARGET] or [N-<-SOURCE].

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "server/cluster/protocol/names.hpp"
#include "server/cluster/protocol/nodes_text.hpp"
#include "store/text/concat.hpp"

namespace dictum::server::cluster {

namespace {

using Fields = std::vector<std::string_view>;

enum Column : std::uint8_t {
  Id,
  Endpoint,
  Flags,
  PrimaryId,
  PingSent,
  PongReceived,
  ConfigEpoch,
  LinkState,
  Slots
};

/// Empty fields are kept.
Fields splitAtAny(std::string_view text, std::string_view separators) {
  Fields fields;
  for (std::size_t end = 0; (end = text.find_first_of(separators)) != std::string_view::npos;) {
    fields.push_back(text.substr(0, end));
    text.remove_prefix(end + (text.substr(end, 2) == "\r\n" ? 2 : 1));
  }
  fields.push_back(text);
  return fields;
}

/// A line that is not blank or a comment, and the readers of its fields, which name it when they refuse one.
struct FileLine {
  std::size_t number = 0;
  Fields words;

  [[noreturn]] void refuse(std::string_view reason) const {
    throw std::runtime_error(store::concat("line ", number, ": ", reason));
  }

  [[noreturn]] void refuse(std::string_view field, std::string_view expected) const {
    std::string shown(field.substr(0, 60));
    std::ranges::replace_if(shown, [](char c) { return c < ' ' || c > '~'; }, '?');
    refuse(store::concat('\'', shown, "' is not ", expected));
  }

  std::uint64_t integer(std::string_view field, std::uint64_t most, std::string_view expected) const {
    std::uint64_t value = 0;
    const auto [end, error] = std::from_chars(field.data(), field.data() + field.size(), value);
    if (error != std::errc() || end != field.data() + field.size() || value > most) refuse(field, expected);
    return value;
  }

  std::uint16_t port(std::string_view field) const {
    return static_cast<std::uint16_t>(integer(field, UINT16_MAX, "a port"));
  }
  Slot slot(std::string_view field) const {
    return static_cast<Slot>(integer(field, slotCount - 1, "a slot"));
  }
  Epoch epoch(std::string_view field) const { return integer(field, maxEpoch, "an epoch"); }

  NodeId id(std::string_view field) const {
    const auto parsed = NodeId::parse(field);
    if (!parsed) refuse(field, "an ID of 40 lower-case hex digits");
    return *parsed;
  }

  bool isVars() const { return words[0] == "vars"; }
  bool hasFlag(std::string_view name) const {
    return std::ranges::count(splitAtAny(words[Flags], ","), name) > 0;
  }
};

std::vector<FileLine> splitFile(std::string_view text) {
  if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
  std::vector<FileLine> lines;
  std::size_t number = 0;
  for (const std::string_view content : splitAtAny(text, "\r\n")) {
    FileLine line{++number, splitAtAny(content, " \t")};
    std::erase(line.words, "");
    if (line.words.empty() || line.words[0].starts_with('#')) continue;
    if (number == 1 && content.find('\0') != std::string_view::npos)
      line.refuse("the file is binary or UTF-16; it must be plain ASCII text");
    if (!line.isVars()) {
      line.id(line.words[Id]);
      if (line.words.size() < Slots) line.refuse("a node's line needs at least 8 fields");
    }
    lines.push_back(std::move(line));
  }
  return lines;
}

void readEndpoint(const FileLine& line, bool tls, Node& node) {
  const Fields parts = splitAtAny(line.words[Endpoint], ",");
  const std::size_t colon = parts[0].rfind(':');
  if (colon == std::string_view::npos || !isValidIp(parts[0].substr(0, colon)))
    line.refuse(parts[0], "an address such as 10.0.0.1:6379@16379");
  const std::string_view ports = parts[0].substr(colon + 1);
  const std::size_t at = ports.find('@');
  const std::uint16_t port = line.port(ports.substr(0, at));
  node.address.ip = parts[0].substr(0, colon);
  node.address.busPort = at == std::string_view::npos ? line.port(std::to_string(port + busPortDistance))
                                                      : line.port(ports.substr(at + 1));
  if (parts.size() > 1 && isValidHostname(parts[1])) node.hostname = parts[1];

  std::optional<std::uint16_t> tcpPort;
  std::optional<std::uint16_t> tlsPort;
  for (std::size_t i = 2; i < parts.size(); ++i) {
    const std::size_t equals = parts[i].find('=');
    if (equals == std::string_view::npos) line.refuse(parts[i], "of the form name=value");
    const std::string_view name = parts[i].substr(0, equals);
    const std::string_view value = parts[i].substr(equals + 1);
    if (name == "tcp-port") tcpPort = line.port(value);
    if (name == "tls-port") tlsPort = line.port(value);
    if (name == "shard-id") node.shard = line.id(value);
    if (name == "nodename" && isValidHumanName(value)) node.humanName = value;
  }
  // The port in front is of the kind that no field names. Redis 7.0 names neither.
  if (!tcpPort && !tlsPort) (tls ? tcpPort : tlsPort) = 0;
  node.address.tcpPort = tcpPort.value_or(port);
  node.address.tlsPort = tlsPort.value_or(port);
}

void readFlags(const FileLine& line, NodeTable& table, Node& node) {
  constexpr std::string_view known[] = {"myself", "master", "slave",      "fail?",
                                        "fail",   "noaddr", "nofailover", "noflags"};
  for (const std::string_view name : splitAtAny(line.words[Flags], ","))
    if (std::ranges::count(known, name) == 0) line.refuse(name, "a flag of a saved node");
  if (line.hasFlag("master") && line.hasFlag("slave")) line.refuse("a node cannot be both master and slave");

  if (line.hasFlag("master")) table.makePrimary(node);
  node.noFailover = line.hasFlag("nofailover");
  if (table.isMyself(node)) return;
  // A suspicion is not taken over: it arises again if it is still true.
  if (line.hasFlag("fail")) node.liveness = Liveness::Failed;
  node.noAddress = line.hasFlag("noaddr") || node.address.ip.empty();
}

/// A node that has no line of its own is known by its ID alone, until it is heard of.
Node& mentionedNode(NodeTable& table, const NodeId& id) {
  if (Node* node = table.find(id)) return *node;
  Node& node = table.add(id, id);
  node.noAddress = true;
  return node;
}

void readRole(const FileLine& line, NodeTable& table, Node& node) {
  line.integer(line.words[PingSent], UINT64_MAX, "a time");
  line.integer(line.words[PongReceived], UINT64_MAX, "a time");
  if (line.words[LinkState] != "connected" && line.words[LinkState] != "disconnected")
    line.refuse(line.words[LinkState], "'connected' or 'disconnected'");
  const Epoch epoch = line.epoch(line.words[ConfigEpoch]);
  table.observeEpoch(epoch);
  Node* primary =
      line.words[PrimaryId] == "-" ? nullptr : &mentionedNode(table, line.id(line.words[PrimaryId]));
  if (primary == &node) line.refuse("a node cannot be its own master");

  if (!line.hasFlag("slave")) {
    table.setConfigEpoch(node, epoch);
  } else if (primary || !table.isMyself(node)) {
    // The epoch on a replica's line is its primary's.
    table.makeReplica(node, primary);
  }
}

void readMark(const FileLine& line, std::string_view word, NodeTable& table, const Node& node) {
  const std::size_t dash = std::min(word.find('-'), word.size());
  const std::string_view arrow = word.substr(dash, 3);
  if (!word.ends_with(']') || (arrow != "->-" && arrow != "-<-"))
    line.refuse(word, "[slot->-id] or [slot-<-id]");
  const Slot slot = line.slot(word.substr(1, dash - 1));
  const NodeId id = line.id(word.substr(dash + 3, word.size() - dash - 4));
  if (!table.isMyself(node) || !node.isPrimary()) return;
  if (arrow == "->-")
    table.markMigrating(slot, &mentionedNode(table, id));
  else
    table.markImporting(slot, &mentionedNode(table, id));
}

void readSlots(const FileLine& line, NodeTable& table, Node& node) {
  for (const std::string_view word : std::span(line.words).subspan(Slots)) {
    if (word.starts_with('[')) {
      readMark(line, word, table, node);
      continue;
    }
    const std::size_t dash = word.find('-');
    const Slot first = line.slot(word.substr(0, dash));
    const Slot last = dash == std::string_view::npos ? first : line.slot(word.substr(dash + 1));
    if (last < first) line.refuse(word, "a range of slots");
    // Redis lets a replica be given slots, but never advertises them.
    if (line.hasFlag("slave")) continue;
    table.makePrimary(node);
    for (Slot slot = first; slot <= last; ++slot) {
      if (table.owner(slot)) line.refuse(store::concat("slot ", slot, " is assigned twice"));
      table.assign(slot, &node);
    }
  }
}

void readVars(const FileLine& line, NodeTable& table) {
  std::optional<Epoch> current;
  std::optional<Epoch> lastVote;
  for (std::size_t i = 1; i + 1 < line.words.size(); i += 2) {
    if (line.words[i] == "currentEpoch") current = line.epoch(line.words[i + 1]);
    if (line.words[i] == "lastVoteEpoch") lastVote = line.epoch(line.words[i + 1]);
  }
  if (!current || !lastVote) line.refuse("'vars' needs currentEpoch and lastVoteEpoch, each with a number");
  table.observeEpoch(*current);
  table.recordVote(std::max(*lastVote, table.lastVoteEpoch()));
}

NodeId findMyId(const std::vector<FileLine>& lines) {
  std::optional<NodeId> mine;
  for (const FileLine& line : lines) {
    if (line.isVars() || !line.hasFlag("myself")) continue;
    if (mine) line.refuse("a second node has the flag 'myself'");
    mine = line.id(line.words[Id]);
  }
  if (!mine) FileLine{lines.empty() ? 1 : lines.back().number, {}}.refuse("no node has the flag 'myself'");
  return *mine;
}

}  // namespace

NodeTable readNodesFile(std::string_view text, bool tls) {
  std::vector<FileLine> lines = splitFile(text);
  // A shard that the file does not name is called after its primary.
  const NodeId myId = findMyId(lines);
  NodeTable table(myId, myId);

  // Without the last vote, this node could vote twice in an epoch.
  if (std::ranges::none_of(lines, &FileLine::isVars))
    lines.back().refuse("the file ends without its 'vars' line, so it has been cut short");
  for (const FileLine& line : lines)
    if (line.isVars()) readVars(line, table);
  std::erase_if(lines, [](const FileLine& line) { return line.isVars(); });

  std::set<NodeId> listed;
  for (const FileLine& line : lines) {
    const NodeId id = line.id(line.words[Id]);
    if (!listed.insert(id).second) line.refuse("this node is listed twice");
    Node& node = id == myId ? table.myself() : table.add(id, id);
    readEndpoint(line, tls, node);
    readFlags(line, table, node);
  }
  for (const FileLine& line : lines) readRole(line, table, *table.find(line.words[Id]));
  for (const FileLine& line : lines) readSlots(line, table, *table.find(line.words[Id]));
  return table;
}

}  // namespace dictum::server::cluster
