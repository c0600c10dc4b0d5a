#include <gtest/gtest.h>

#include <cstdint>
#include <string>

#include "tests/differential/cluster/counting_client.hpp"
#include "tests/differential/cluster/live_cluster.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

namespace {

constexpr int busySlotsInEachShard = 8;
/// More than redis-cli moves with one MIGRATE.
constexpr int restingKeysInEachSlot = 25;

std::string restingKey(int slot, int number) { return '{' + keyInSlot(slot) + '}' + std::to_string(number); }

void addRestingKeys(LiveCluster& cluster, const Slots& slots) {
  ClusterClient client(cluster.ports());
  for (const int slot : slots) {
    Words request = {"MSET"};
    for (int number = 0; number < restingKeysInEachSlot; ++number)
      request.insert(request.end(), {restingKey(slot, number), std::to_string(number)});
    ASSERT_EQ(client.run(slot, request), ok);
  }
}

/// Each slot's keys, with the list that the client counts in, are on its owner and nowhere else.
void expectKeysOnlyOnOwners(LiveCluster& cluster, const Slots& slots) {
  std::int64_t keys = 0;
  for (const ClusterNode& node : cluster.nodes())
    if (node.isUp() && node.isPrimary()) keys += node.run("DBSIZE").integer();
  EXPECT_EQ(keys, std::ssize(slots) * (restingKeysInEachSlot + 1));
  for (const int slot : slots)
    EXPECT_EQ(cluster.ownerOf(slot).run("CLUSTER COUNTKEYSINSLOT " + std::to_string(slot)),
              Integer(restingKeysInEachSlot + 1))
        << slot;
}

/// redis-cli refuses to go on while the nodes disagree, and fails on a slot that is open or has no owner.
void checkWithRedisCli(LiveCluster& cluster) {
  cluster.awaitAgreement();
  const std::string report = LiveCluster::manage("check " + cluster[0].address());
  EXPECT_TRUE(contains(report, "All 16384 slots covered")) << report;
}

TEST(ClusterTools, RedisCliCreatesGrowsAndShrinksAClusterWhileAClientCounts) {
  LiveCluster cluster;
  std::string addresses;
  for (int count = 0; count < 3; ++count) addresses += ' ' + cluster.startNode().address();
  LiveCluster::manage("create" + addresses);
  checkWithRedisCli(cluster);

  const std::string entry = cluster[0].address();
  const Slots slots = firstSlotsOfShards(3, busySlotsInEachShard);
  addRestingKeys(cluster, slots);
  CountingClient counter(cluster.ports(), slots);
  counter.awaitConfirmedWrites();

  ClusterNode& added = cluster.startNode();
  LiveCluster::manage("add-node " + added.address() + ' ' + entry);
  checkWithRedisCli(cluster);

  LiveCluster::manage("reshard " + entry + " --cluster-from " + cluster[0].id() + " --cluster-to " +
                      added.id() + " --cluster-slots 4");
  checkWithRedisCli(cluster);
  EXPECT_EQ(cluster.ownerOf(3).id(), added.id());
  counter.awaitConfirmedWrites();

  // With this weight it is due 16 slots, and takes some from each of the others.
  LiveCluster::manage("rebalance " + entry + " --cluster-weight " + added.id() + "=0.003");
  checkWithRedisCli(cluster);
  EXPECT_EQ(cluster.ownerOf(firstSlotOfShard(1, 3)).id(), added.id());
  counter.awaitConfirmedWrites();
  expectKeysOnlyOnOwners(cluster, slots);

  LiveCluster::manage("rebalance " + entry + " --cluster-weight " + added.id() + "=0");
  checkWithRedisCli(cluster);
  LiveCluster::manage("del-node " + entry + ' ' + added.id());
  added.stop();
  checkWithRedisCli(cluster);
  EXPECT_TRUE(contains(cluster[1].run("CLUSTER INFO").text, "cluster_known_nodes:3\r"));

  counter.awaitConfirmedWrites();
  EXPECT_EQ(counter.stopAndVerify(), "");
  expectKeysOnlyOnOwners(cluster, slots);
}

TEST(ClusterTools, RedisCliFixesInterruptedMovesWhileAClientCounts) {
  LiveCluster cluster;
  cluster.create(3);
  const Slots slots = {0, 1, 2};
  addRestingKeys(cluster, slots);
  CountingClient counter(cluster.ports(), slots);
  counter.awaitConfirmedWrites();

  // With keys on both nodes, redis-cli gives the slot to the one that has more of them.
  const auto fixAndExpectOwner = [&](int slot, const ClusterNode& owner) {
    counter.awaitConfirmedWrites();
    LiveCluster::manage("fix " + cluster[0].address());
    checkWithRedisCli(cluster);
    EXPECT_EQ(cluster.ownerOf(slot).id(), owner.id()) << slot;
  };
  LiveCluster::openSlot(0, cluster[0], cluster[1]);
  fixAndExpectOwner(0, cluster[1]);

  LiveCluster::openSlot(1, cluster[0], cluster[1]);
  const std::string target = "127.0.0.1 " + std::to_string(cluster[1].port());
  ASSERT_EQ(cluster[0].run("MIGRATE " + target + ' ' + restingKey(1, 0) + " 0 60000"), ok);
  fixAndExpectOwner(1, cluster[0]);

  LiveCluster::openSlot(2, cluster[0], cluster[1]);
  LiveCluster::migrateKeys(2, cluster[0], cluster[1]);
  fixAndExpectOwner(2, cluster[1]);

  counter.awaitConfirmedWrites();
  EXPECT_EQ(counter.stopAndVerify(), "");
  expectKeysOnlyOnOwners(cluster, slots);
}

}  // namespace

}  // namespace dictum::test
