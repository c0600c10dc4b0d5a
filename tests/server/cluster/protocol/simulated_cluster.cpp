#include "tests/server/cluster/protocol/simulated_cluster.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>

namespace dictum::server::cluster {

namespace {

constexpr std::uint16_t simulatedPort = 6379;
constexpr std::uint16_t simulatedBusPort = 16379;

/// How the view that `node` has of `other` differs from that node's own.
std::string_view differenceInView(const SimulatedNode& node, const SimulatedNode& other) {
  const Node* seen = node.viewOf(other);
  const Node& real = other.myself();
  if (!seen) return "existence";
  if (!seen->isAlive() || (seen != &real && !seen->connected)) return "liveness";
  if (seen->role != real.role || seen->shardPrimary().id != real.shardPrimary().id) return "role";
  if (seen->shard != real.shard) return "shard";
  if (seen->slots != real.slots) return "slots";
  if (real.isPrimary() && seen->configEpoch != real.configEpoch) return "config epoch";
  if (node->table().currentEpoch() != other->table().currentEpoch()) return "current epoch";
  if (seen != &real && real.isPrimary() && node.myself().isPrimary() &&
      node.myself().configEpoch == real.configEpoch)
    return "colliding epoch";
  return {};
}

}  // namespace

SimulatedNode::SimulatedNode(SimulatedCluster& cluster, std::size_t machine, Options initial)
    : options(std::move(initial)),
      ip(store::concat("10.0.0.", machine)),
      cluster_(cluster),
      machine_(machine) {
  options.announced = {"", simulatedPort, 0, simulatedBusPort};
}

void SimulatedNode::start() {
  protocol_ = std::make_unique<Protocol>(*this, options, written, cluster_.network.randomBelow(SIZE_MAX));
  cluster_.network.plugIn(machine_, *protocol_, ip);
  protocol_->start();
  scheduleTick(1 + static_cast<Millis>(cluster_.network.randomBelow(tickInterval)));
}

void SimulatedNode::stop(bool powerCut) {
  if (!protocol_) return;
  cluster_.network.unplug(machine_, powerCut);
  protocol_.reset();
  ++starts_;
  if (powerCut) written = synced;
  followed.reset();
  replicatedAt.reset();
  paused = false;
  servedSlots = {};
}

void SimulatedNode::scheduleTick(Millis delay) {
  cluster_.network.schedule(delay, [this, start = starts_] {
    if (start != starts_) return;
    protocol_->tick();
    replicate();
    scheduleTick(tickInterval);
  });
}

void SimulatedNode::replicate() {
  if (protocol_->isUp() && myself().isVoter() && !paused) {
    ++offset;
    lastWriteAt = now();
  }
  if (!followed || replicationStalls) return;
  for (std::size_t other = 0; other < cluster_.size(); ++other) {
    const SimulatedNode& primary = cluster_[other];
    if (!follows(primary) || !primary.isRunning() || cluster_.network.isCut(other, machine_)) continue;
    offset = primary.offset;
    replicatedAt = now();
    protocol_->advanceFailover();
  }
}

Millis SimulatedNode::now() const { return cluster_.network.now(); }

void SimulatedNode::log(Severity /*severity*/, std::string_view message) {
  static const bool prints = std::getenv("DICTUM_CLUSTER_LOG") != nullptr;
  if (prints) std::cout << now() - time << " #" << machine_ << ' ' << message << '\n';
}

void SimulatedNode::dial(LinkId link, const std::string& target, std::uint16_t /*busPort*/) {
  cluster_.network.dial(machine_, link, target);
}

void SimulatedNode::send(LinkId link, std::string_view bytes) {
  if (protocol_->table().currentEpoch() > syncedEpoch_)
    ADD_FAILURE() << "an epoch was sent before it was synced";
  // The low byte of the type. Decoding every message would double the time of a test.
  if (bytes[13] == static_cast<char>(MessageType::Vote)) {
    Message vote;
    EXPECT_EQ(decode(bytes, vote), Decoded::Understood);
    EXPECT_GE(syncedVote_, vote.currentEpoch) << "a vote was sent before it was synced";
    cluster_.noteVote(*this, vote.currentEpoch);
    if (std::exchange(crashesAfterVote, false))
      cluster_.network.schedule(0, [this] {
        cutPower();
        start();
      });
  }
  bytesSent += bytes.size();
  ++messagesSent;
  cluster_.network.send(machine_, link, bytes);
}

void SimulatedNode::close(LinkId link) { cluster_.network.close(machine_, link); }

bool SimulatedNode::save(std::string_view text, bool sync) {
  if (!RecordingHost::save(text, sync)) return false;
  id_ = myself().id;
  if (sync) {
    syncedEpoch_ = protocol_->table().currentEpoch();
    syncedVote_ = protocol_->table().lastVoteEpoch();
  }
  return true;
}

void SimulatedNode::becomePrimary() {
  RecordingHost::becomePrimary();
  if (myself().isVoter()) cluster_.noteWinner(*this, myself().configEpoch);
}

void SimulatedNode::becomeReplicaOf(const Node& primary) {
  RecordingHost::becomeReplicaOf(primary);
  replicatedAt.reset();
}

void SimulatedNode::topologyChanged(const SlotSet& slots) {
  const SlotSet unchanged = servedSlots.without(slots);
  if (unchanged != myself().slots.without(slots)) ADD_FAILURE() << "a slot changed hands untold";
  servedSlots = myself().slots;
}

SimulatedNode& SimulatedCluster::add() {
  nodes_.push_back(std::make_unique<SimulatedNode>(*this, nodes_.size(), options_));
  nodes_.back()->start();
  return *nodes_.back();
}

void SimulatedCluster::meet(const SimulatedNode& from, const SimulatedNode& to) {
  from->meet(to.ip, simulatedPort, simulatedBusPort);
}

void SimulatedCluster::form(std::size_t primaries, std::size_t replicas) {
  for (std::size_t i = 0; i < primaries + replicas; ++i) {
    const SimulatedNode& node = add();
    std::vector<Slot> slots;
    for (std::size_t slot = i * slotCount / primaries;
         slot < std::min(slotCount, (i + 1) * slotCount / primaries); ++slot)
      slots.push_back(static_cast<Slot>(slot));
    EXPECT_EQ(node->addSlots(slots).error, "");
    EXPECT_EQ(node->setConfigEpoch(static_cast<std::int64_t>(i + 1)).error, "");
    if (i > 0) meet(node, *nodes_[0]);
  }
  ASSERT_EQ(settle(20 * options_.nodeTimeout), "");
  for (std::size_t i = primaries; i < size(); ++i)
    EXPECT_EQ((*this)[i]->replicate(nodes_[i % primaries]->id()).error, "");
  network.runFor(2 * tickInterval);
  ASSERT_EQ(settle(options_.nodeTimeout), "");
}

void SimulatedCluster::isolate(const std::set<std::size_t>& machines) {
  for (const std::size_t inside : machines) {
    for (std::size_t outside = 0; outside < size(); ++outside) {
      if (machines.contains(outside)) continue;
      network.cut(inside, outside);
      network.cut(outside, inside);
    }
  }
}

std::optional<Millis> SimulatedCluster::runUntil(const std::function<bool()>& condition, Millis limit,
                                                 Millis step) {
  for (Millis passed = 0; passed <= limit; passed += step) {
    if (condition()) return passed;
    network.runFor(step);
  }
  return std::nullopt;
}

std::string SimulatedCluster::disagreement() const {
  for (const auto& node : nodes_) {
    if (!node->isRunning()) continue;
    if (!(*node)->isUp()) return store::concat('#', node->machine(), " is down");
    const Node* primary = node->myself().primary;
    if (node->followed != (primary ? std::optional(primary->address) : std::nullopt))
      return store::concat('#', node->machine(), " replicates the wrong node");
    for (const auto& other : nodes_) {
      const std::string_view difference = other->isRunning() ? differenceInView(*node, *other) : "";
      if (!difference.empty())
        return store::concat('#', node->machine(), " is wrong about the ", difference, " of #",
                             other->machine());
    }
  }
  return {};
}

std::string SimulatedCluster::settle(Millis limit) {
  runUntil([this] { return disagreement().empty(); }, limit, tickInterval);
  return disagreement();
}

void SimulatedCluster::noteVote(const SimulatedNode& voter, Epoch epoch) {
  EXPECT_TRUE(votes_.emplace(voter.machine(), epoch).second)
      << '#' << voter.machine() << " voted twice in " << epoch;
}

void SimulatedCluster::noteWinner(const SimulatedNode& winner, Epoch epoch) {
  EXPECT_TRUE(winners_.emplace(epoch, winner.machine()).second) << "two nodes won epoch " << epoch;
}

}  // namespace dictum::server::cluster
