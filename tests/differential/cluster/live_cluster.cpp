#include "tests/differential/cluster/live_cluster.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <chrono>
#include <exception>
#include <functional>
#include <iostream>
#include <map>
#include <sstream>
#include <stdexcept>
#include <thread>

#include "tests/differential/cluster/slots.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

namespace {

// In a line of CLUSTER NODES.
constexpr std::size_t flagsField = 2;
constexpr std::size_t primaryField = 3;
constexpr std::size_t epochField = 6;
constexpr std::size_t firstSlotsField = 8;

void runOrThrow(const ClusterNode& node, const std::string& line) {
  if (const Resp reply = node.run(line); reply.isError())
    throw std::runtime_error(node.address() + " refused " + line + ": " + reply.text);
}

/// News spreads only at the pace of the nodes' pings, so this asks less often than `eventually`.
void awaitOrThrow(const std::string& what, const std::function<bool()>& condition) {
  const auto afterPause = [&] {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    return condition();
  };
  if (!condition() && !eventually(afterPause)) throw std::runtime_error("waited in vain until " + what);
}

/// What all nodes should agree on, by node ID: a replica's primary, or a primary's epoch and slots.
using ClusterView = std::map<std::string, Words>;

ClusterView viewOf(const ClusterNode& node) {
  ClusterView view;
  std::istringstream lines(node.run("CLUSTER NODES").text);
  for (std::string line; std::getline(lines, line);) {
    const Words fields = wordsOf(line);
    Words& entry = view[fields.at(0)];
    entry.push_back(fields.at(fields.at(primaryField) == "-" ? epochField : primaryField));
    // A slot that is being moved stands in brackets, and only in the lines of the two nodes themselves.
    for (std::size_t field = firstSlotsField; field < fields.size(); ++field)
      if (!fields[field].starts_with('[')) entry.push_back(fields[field]);
  }
  return view;
}

void introduce(const ClusterNode& newcomer, const ClusterNode& member) {
  runOrThrow(newcomer, "CLUSTER MEET 127.0.0.1 " + std::to_string(member.portForPeers()) + ' ' +
                           std::to_string(member.busPort()));
}

std::string setSlot(int slot, const std::string& state, const ClusterNode& node) {
  return "CLUSTER SETSLOT " + std::to_string(slot) + ' ' + state + ' ' + node.id();
}

}  // namespace

LiveCluster::~LiveCluster() {
  if (!testing::Test::HasFailure() && std::uncaught_exceptions() == 0) return;
  for (const ClusterNode& node : nodes_) {
    std::cerr << "--- " << node.address() << ' ' << node.id() << '\n' << node.log();
    try {
      if (node.isUp()) std::cerr << node.run("CLUSTER NODES").text;
    } catch (const std::exception& error) {
      std::cerr << "It does not answer: " << error.what() << '\n';
    }
  }
}

std::vector<std::uint16_t> LiveCluster::ports() const {
  std::vector<std::uint16_t> all(nodes_.size());
  std::ranges::transform(nodes_, all.begin(), &ClusterNode::port);
  return all;
}

ClusterNode& LiveCluster::startNode(Server::Kind kind) { return nodes_.emplace_back(kind, arguments_); }

void LiveCluster::create(int shards, Server::Kind kind) {
  for (int shard = 0; shard < shards; ++shard) {
    const ClusterNode& node = startNode(kind);
    runOrThrow(node, "CLUSTER SET-CONFIG-EPOCH " + std::to_string(shard + 1));
    runOrThrow(node, "CLUSTER ADDSLOTSRANGE " + std::to_string(firstSlotOfShard(shard, shards)) + ' ' +
                         std::to_string(firstSlotOfShard(shard + 1, shards) - 1));
    if (shard > 0) introduce(node, nodes_.front());
  }
  awaitAgreement();
}

void LiveCluster::addReplicas(const std::vector<ClusterNode*>& primaries, Server::Kind kind) {
  const std::size_t first = nodes_.size();
  for (const ClusterNode* primary : primaries) introduce(startNode(kind), *primary);
  awaitAcquaintance();
  for (std::size_t index = 0; index < primaries.size(); ++index)
    runOrThrow(nodes_[first + index], "CLUSTER REPLICATE " + primaries[index]->id());
  for (std::size_t index = 0; index < primaries.size(); ++index)
    awaitOrThrow("a new replica has its data",
                 [&] { return nodes_[first + index].follows(*primaries[index]); });
  awaitAgreement();
}

void LiveCluster::failOverTo(const ClusterNode& replica) {
  // A manual failover is given up after five seconds, which a loaded machine may need.
  auto nextAttempt = std::chrono::steady_clock::now();
  awaitOrThrow(replica.address() + " has taken over", [&] {
    if (replica.isPrimary()) return true;
    if (const auto now = std::chrono::steady_clock::now(); now >= nextAttempt) {
      runOrThrow(replica, "CLUSTER FAILOVER");
      nextAttempt = now + std::chrono::seconds(15);
    }
    return false;
  });
  awaitAgreement();
}

void LiveCluster::awaitReplacementOf(const ClusterNode& lost, int nodeTimeoutMs) {
  // Under the long timeout, a node that was wrongly found to be failing would stay so for minutes.
  do {
    setNodeTimeout(nodeTimeoutMs);
    awaitOrThrow(lost.address() + " is replaced", [&] { return haveGotOver(lost); });
    setNodeTimeout(ClusterNode::longNodeTimeoutMs);
  } while (!haveGotOver(lost));
  awaitAgreement();
}

void LiveCluster::moveSlot(int slot, const ClusterNode& source, const ClusterNode& target) {
  openSlot(slot, source, target);
  migrateKeys(slot, source, target);
  closeSlot(slot, source, target);
}

void LiveCluster::openSlot(int slot, const ClusterNode& source, const ClusterNode& target) {
  runOrThrow(target, setSlot(slot, "IMPORTING", source));
  runOrThrow(source, setSlot(slot, "MIGRATING", target));
}

void LiveCluster::migrateKeys(int slot, const ClusterNode& source, const ClusterNode& target) {
  while (migrateSomeKeys(slot, source, target)) {
  }
}

bool LiveCluster::migrateSomeKeys(int slot, const ClusterNode& source, const ClusterNode& target) {
  SocketClient client(source.port());
  const Resp keys = client.run("CLUSTER GETKEYSINSLOT " + std::to_string(slot) + " 100");
  if (keys.isError()) throw std::runtime_error("GETKEYSINSLOT failed: " + keys.text);
  if (keys.items.empty()) return false;
  Words request = {"MIGRATE", "127.0.0.1", std::to_string(target.portForPeers()), "", "0", "60000", "KEYS"};
  for (const Resp& key : keys.items) request.push_back(key.text);
  if (const Resp reply = client.runWords(request); reply.isError())
    throw std::runtime_error("MIGRATE failed: " + reply.text);
  return true;
}

void LiveCluster::closeSlot(int slot, const ClusterNode& source, const ClusterNode& target) {
  runOrThrow(target, setSlot(slot, "NODE", target));
  runOrThrow(source, setSlot(slot, "NODE", target));
  awaitAgreement();
}

void LiveCluster::setNodeTimeout(int milliseconds) {
  for (const ClusterNode* node : nodesUp())
    runOrThrow(*node, "CONFIG SET cluster-node-timeout " + std::to_string(milliseconds));
}

std::string LiveCluster::manage(const std::string& arguments, const std::string& program) {
  Words command = wordsOf("--cluster " + arguments + " --cluster-yes");
  command.insert(command.begin(), peerProgram(program));
  Process tool(command);
  if (tool.wait() != 0) throw std::runtime_error(program + " failed at " + arguments + ":\n" + tool.output());
  return tool.output();
}

void LiveCluster::awaitAgreement() {
  awaitAcquaintance();
  const std::vector<ClusterNode*> up = nodesUp();
  awaitOrThrow("all nodes agree", [&] {
    const ClusterView first = viewOf(*up.front());
    return std::ranges::all_of(up, [&](const ClusterNode* node) {
      return contains(node->run("CLUSTER INFO").text, "cluster_state:ok") && viewOf(*node) == first;
    });
  });
}

ClusterNode& LiveCluster::ownerOf(int slot) {
  const Resp ranges = nodesUp().front()->run("CLUSTER SLOTS");
  for (const Resp& range : ranges.items) {
    if (slot < range[0].integer() || slot > range[1].integer()) continue;
    const auto owner = std::ranges::find(nodes_, range[2][2].text, &ClusterNode::id);
    if (owner != nodes_.end()) return *owner;
  }
  throw std::runtime_error("no node owns slot " + std::to_string(slot));
}

std::vector<ClusterNode*> LiveCluster::nodesUp() {
  std::vector<ClusterNode*> up;
  for (ClusterNode& node : nodes_)
    if (node.isUp()) up.push_back(&node);
  return up;
}

bool LiveCluster::haveGotOver(const ClusterNode& lost) {
  for (const ClusterNode* node : nodesUp()) {
    std::istringstream lines(node->run("CLUSTER NODES").text);
    for (std::string line; std::getline(lines, line);) {
      const Words fields = wordsOf(line);
      if (fields.at(0) == lost.id() ? fields.size() > firstSlotsField
                                    : contains(fields.at(flagsField), "fail"))
        return false;
    }
  }
  return true;
}

void LiveCluster::awaitAcquaintance() {
  const std::vector<ClusterNode*> up = nodesUp();
  const auto knowsAll = [&](const ClusterNode* node) {
    const ClusterView view = viewOf(*node);
    return std::ranges::all_of(up, [&](const ClusterNode* other) { return view.contains(other->id()); });
  };
  awaitOrThrow("all nodes know each other", [&] { return std::ranges::all_of(up, knowsAll); });
}

}  // namespace dictum::test
