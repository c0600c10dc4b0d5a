// Clusters under random faults, and a large one. `DICTUM_CLUSTER_SEEDS=1000` tries more seeds, `DICTUM_SEED`
// names the first, and `DICTUM_CLUSTER_NODES=200` runs the large cluster at that size and prints what it
// measures.

#include <gtest/gtest.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <set>
#include <string>
#include <vector>

#include "tests/server/cluster/protocol/simulated_cluster.hpp"

namespace dictum::server::cluster {

namespace {

std::size_t numberFromEnvironment(const char* name, std::size_t otherwise) {
  const char* text = std::getenv(name);
  return text ? std::stoull(text) : otherwise;
}

void restartAll(SimulatedCluster& cluster) {
  for (std::size_t i = 0; i < cluster.size(); ++i)
    if (!cluster[i].isRunning()) cluster[i].start();
}

void causeFault(SimulatedCluster& cluster) {
  SimulatedNetwork& network = cluster.network;
  const auto anyMachine = [&] { return network.randomBelow(cluster.size()); };
  SimulatedNode& node = cluster[anyMachine()];
  switch (network.randomBelow(12)) {
    case 0: node.kill(); break;
    case 1: node.cutPower(); break;
    case 2:
    case 3: restartAll(cluster); break;
    case 4: {
      std::set<std::size_t> side;
      for (std::size_t n = 1 + network.randomBelow(cluster.size() / 2); n > 0; --n) side.insert(anyMachine());
      cluster.isolate(side);
      break;
    }
    case 5:
      for (std::size_t n = cluster.size(); n > 0; --n) network.cut(anyMachine(), anyMachine());
      break;
    case 6:
    case 7: network.heal(); break;
    case 8:
      network.setWeather(
          {Millis{1} << network.randomBelow(9), static_cast<unsigned>(network.randomBelow(40))});
      break;
    case 9:
      for (std::size_t n = cluster.size() / 2; n > 0; --n) cluster[anyMachine()].crashesAfterVote = true;
      break;
    default:
      // Refused by a primary, which is as good a case as any.
      if (node.isRunning())
        static_cast<void>(
            node->failover(network.randomBelow(2) == 0 ? FailoverMode::Force : FailoverMode::Coordinated));
  }
}

void causeFaults(SimulatedCluster& cluster, int count, Millis nodeTimeout) {
  for (int i = 0; i < count; ++i) {
    causeFault(cluster);
    cluster.network.runFor(
        static_cast<Millis>(cluster.network.randomBelow(static_cast<std::size_t>(nodeTimeout))));
  }
}

/// Does what `redis-cli --cluster reshard` does, between two primaries that may well have been replaced
/// unawares.
void moveSomeSlot(SimulatedCluster& cluster) {
  SimulatedNode& source = cluster[cluster.network.randomBelow(cluster.size())];
  SimulatedNode& target = cluster[cluster.network.randomBelow(cluster.size())];
  if (!source.isRunning() || !target.isRunning() || !source.myself().isVoter() || !target.myself().isVoter())
    return;
  const Slot slot = source.myself().slots.ranges().front().first;
  if (target->setSlotImporting(slot, source.id()).failed() ||
      source->setSlotMigrating(slot, target.id()).failed())
    return;
  EXPECT_EQ(target->setSlotNode(slot, target.id()).failed(), target.paused);
  if (target.paused) return;
  EXPECT_EQ(source->setSlotNode(slot, target.id()).error, "");
}

void endFaults(SimulatedCluster& cluster) {
  cluster.network.heal();
  cluster.network.setWeather({});
  for (std::size_t i = 0; i < cluster.size(); ++i) cluster[i].crashesAfterVote = false;
  restartAll(cluster);
}

/// A slot moves without an election. If its new owner has not heard of the old one's latest epoch, an
/// outdated claim takes the slot back, and then neither serves it. This does what `redis-cli --cluster fix`
/// does about that.
void coverUnservedSlots(SimulatedCluster& cluster) {
  std::size_t fixer = 0;
  while (!cluster[fixer].myself().isVoter()) ++fixer;
  SlotSet unserved = SlotSet::fromBytes(std::string(SlotSet::byteCount, '\xff'));
  for (std::size_t i = 0; i < cluster.size(); ++i) unserved = unserved.without(cluster[i].servedSlots);
  for (const Slot slot : unserved.list()) {
    EXPECT_EQ(cluster[fixer]->setSlotNode(slot, cluster[fixer].id()).error, "");
    cluster[fixer]->bumpEpoch();
  }
}

void expectRecovery(SimulatedCluster& cluster, Millis nodeTimeout) {
  endFaults(cluster);
  ASSERT_EQ(cluster.settle(20 * nodeTimeout), "");

  SlotSet served;
  std::size_t claims = 0;
  for (std::size_t i = 0; i < cluster.size(); ++i) {
    for (const Slot slot : cluster[i].servedSlots.list()) served.add(slot);
    claims += cluster[i].myself().ownedSlots;
  }
  cluster[0]->table().checkInvariants();
  EXPECT_EQ(served.ranges(), std::vector<SlotRange>({{0, slotCount - 1}}));
  EXPECT_EQ(claims, slotCount);
}

void expectShards(const SimulatedCluster& cluster, std::size_t shards) {
  for (std::size_t i = 0; i < cluster.size(); ++i) {
    EXPECT_EQ(cluster[i]->table().voterCount(), shards);
    EXPECT_TRUE(cluster[i].myself().shardPrimary().isVoter()) << "#" << i << " has dropped out of its shard";
  }
}

TEST(ClusterChaos, AllAgreeAfterHealingAndEachSlotHasOneOwner) {
  const std::size_t first = numberFromEnvironment("DICTUM_SEED", 1);
  const std::size_t seeds = numberFromEnvironment("DICTUM_CLUSTER_SEEDS", 4);
  Options options;
  options.nodeTimeout = 1000;
  std::size_t elections = 0;
  for (std::size_t seed = first; seed < first + seeds && !HasFailure(); ++seed) {
    SCOPED_TRACE(store::concat("DICTUM_SEED=", seed));
    const std::size_t shards = 3 + seed % 3;
    SimulatedCluster cluster(seed, options);
    cluster.form(shards, shards + seed % 4);
    causeFaults(cluster, 40, options.nodeTimeout);
    expectRecovery(cluster, options.nodeTimeout);
    expectShards(cluster, shards);
    elections += cluster.electionCount();
  }
  EXPECT_GE(elections, seeds / 2) << "the faults are too mild to prove anything";
  if (seeds > 4) std::cout << elections << " elections were won\n";
}

TEST(ClusterChaos, SlotsThatMoveDuringTheFaultsEndWithOneOwnerOrCanBeFixed) {
  const std::size_t first = numberFromEnvironment("DICTUM_SEED", 1);
  const std::size_t seeds = numberFromEnvironment("DICTUM_CLUSTER_SEEDS", 2);
  Options options;
  options.nodeTimeout = 1000;
  for (std::size_t seed = first; seed < first + seeds && !HasFailure(); ++seed) {
    SCOPED_TRACE(store::concat("DICTUM_SEED=", seed));
    SimulatedCluster cluster(seed, options);
    cluster.form(3, 3 + seed % 3);
    for (int i = 0; i < 30; ++i) {
      for (int attempt = 0; attempt < 4; ++attempt) moveSomeSlot(cluster);
      causeFaults(cluster, 1, options.nodeTimeout);
    }
    endFaults(cluster);
    if (!cluster.settle(8 * options.nodeTimeout).empty()) coverUnservedSlots(cluster);
    expectRecovery(cluster, options.nodeTimeout);
  }
}

/// Stops these primaries at once, and returns how long it takes until all nodes are up with their replicas in
/// charge.
Millis timeFailover(SimulatedCluster& cluster, const std::vector<std::size_t>& primaries, bool powerCut,
                    Millis limit) {
  for (const std::size_t i : primaries) powerCut ? cluster[i].cutPower() : cluster[i].kill();
  const auto isOver = [&] {
    for (std::size_t i = 0; i < cluster.size(); ++i) {
      if (!cluster[i].isRunning()) continue;
      const auto isReplaced = [&](std::size_t old) { return !cluster[i].viewOf(cluster[old])->isVoter(); };
      if (!cluster[i]->isUp() || !std::ranges::all_of(primaries, isReplaced)) return false;
    }
    return true;
  };
  const auto time = cluster.runUntil(isOver, limit);
  EXPECT_TRUE(time);
  restartAll(cluster);
  EXPECT_EQ(cluster.settle(limit), "");
  return time.value_or(limit);
}

TEST(ClusterChaos, ALargeClusterFailsOverSoonAfterTheNodeTimeout) {
  const std::size_t nodes = numberFromEnvironment("DICTUM_CLUSTER_NODES", 10);
  ASSERT_GE(nodes, 10U);
  const std::size_t shards = nodes / 2;
  const Options options;
  const Millis timeout = options.nodeTimeout;
  SimulatedCluster cluster(numberFromEnvironment("DICTUM_SEED", 1), options);
  cluster.form(shards, nodes - shards);

  cluster.network.runFor(timeout);
  for (std::size_t i = 0; i < nodes; ++i) cluster[i].bytesSent = cluster[i].messagesSent = 0;
  constexpr std::uint64_t seconds = 30;
  cluster.network.runFor(seconds * 1000);
  std::uint64_t bytes = 0;
  std::uint64_t messages = 0;
  for (std::size_t i = 0; i < nodes; ++i) {
    bytes += cluster[i].bytesSent;
    messages += cluster[i].messagesSent;
  }
  // Without gossip about answers, each node would ping and answer each other one twice in a node timeout.
  EXPECT_LT(messages / nodes, 4 * nodes * seconds / 15 + 2 * seconds);

  const Millis afterKill = timeFailover(cluster, {0}, false, 4 * timeout);
  EXPECT_LE(afterKill, timeout + 2 * tickInterval);
  const Millis afterPowerCut = timeFailover(cluster, {1}, true, 4 * timeout);
  EXPECT_LE(afterPowerCut, timeout * 3 / 2 + 3 * tickInterval);
  std::vector<std::size_t> several(std::max<std::size_t>(2, shards / 10));
  std::ranges::generate(several, [next = std::size_t{2}]() mutable { return next++; });
  const Millis afterSeveral = timeFailover(cluster, several, false, 4 * timeout);
  EXPECT_LE(afterSeveral, timeout + 2000);
  if (nodes == 10) return;

  std::cout << nodes << " nodes, each sends " << messages / nodes / seconds << " messages and "
            << bytes / nodes / seconds << " bytes a second\nfailover after a kill " << afterKill
            << " ms, after a power cut " << afterPowerCut << " ms, after " << several.size() << " kills "
            << afterSeveral << " ms\n";
  std::set<std::size_t> minority;
  while (minority.size() < nodes / 4) minority.insert(cluster.network.randomBelow(nodes));
  cluster.isolate(minority);
  cluster.network.runFor(timeout);
  causeFaults(cluster, 10, timeout / 4);
  expectRecovery(cluster, timeout);
  expectShards(cluster, shards);
  std::cout << cluster.electionCount() << " elections were won\n";
}

}  // namespace

}  // namespace dictum::server::cluster
