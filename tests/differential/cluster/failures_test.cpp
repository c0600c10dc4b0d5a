#include <gtest/gtest.h>

#include <string>

#include "tests/differential/cluster/counting_client.hpp"
#include "tests/differential/cluster/live_cluster.hpp"

namespace dictum::test {

namespace {

constexpr int shortNodeTimeoutMs = 500;

/// Shortens the node timeout until slot 0 has another owner than `lost`.
void awaitFailoverFrom(LiveCluster& cluster, const ClusterNode& lost) {
  cluster.setNodeTimeout(shortNodeTimeoutMs);
  const bool replaced = eventually([&] { return &cluster.ownerOf(0) != &lost; });
  cluster.setNodeTimeout(ClusterNode::longNodeTimeoutMs);
  ASSERT_TRUE(replaced);
  cluster.awaitAgreement();
}

TEST(ClusterFailures, KillingAPrimaryUnderLoadLosesNoWriteThatAllItsReplicasConfirmed) {
  LiveCluster cluster;
  cluster.create(3);
  ClusterNode& first = cluster[0];
  cluster.addReplicas({&first, &first});
  CountingClient counter(cluster.ports(), {0, 1, 2, 3}, 2);
  counter.awaitConfirmedWrites(50);

  first.crash();
  ASSERT_NO_FATAL_FAILURE(awaitFailoverFrom(cluster, first));

  // It has saved no data, and its nodes.conf says that it is the primary. It must not act on that.
  first.start();
  cluster.awaitAgreement();
  ASSERT_TRUE(eventually([&] { return first.follows(cluster.ownerOf(0)); }));
  counter.awaitConfirmedWrites(10);
  EXPECT_EQ(counter.stopAndVerify(), "");
}

TEST(ClusterFailures, APrimaryThatIsCutOffStopsTakingWritesAndComesBackAsAReplica) {
  LiveCluster cluster;
  cluster.create(3);
  ClusterNode& primary = cluster[0];
  cluster.addReplicas({&primary});
  const ClusterNode& replica = cluster[3];
  const std::string set = "SET " + keyInSlot(0) + ' ';
  SocketClient client(primary.port());
  ASSERT_EQ(client.run(set + "before"), ok);
  ASSERT_EQ(client.run("WAIT 1 0"), Integer(1));

  // Each side of the partition has its turn while the other is frozen. First the primary's.
  for (const int other : {1, 2, 3}) cluster[other].freeze();
  cluster.setNodeTimeout(shortNodeTimeoutMs);
  const Error down("CLUSTERDOWN The cluster is down");
  ASSERT_TRUE(eventually([&] { return client.run(set + "alone") == down; }));
  EXPECT_EQ(client.run("GET " + keyInSlot(0)), down);

  primary.freeze();
  for (const int other : {1, 2, 3}) cluster[other].thaw();
  ASSERT_NO_FATAL_FAILURE(awaitFailoverFrom(cluster, primary));
  ASSERT_EQ(replica.run(set + "after"), ok);

  primary.thaw();
  ASSERT_TRUE(eventually([&] { return client.run(set + "stale") == Error("MOVED 0 " + replica.address()); }));
  ASSERT_EQ(client.run("READONLY"), ok);
  EXPECT_TRUE(eventually([&] { return client.run("GET " + keyInSlot(0)) == Bulk("after"); }));
}

TEST(ClusterFailures, AWholeClusterRestartsFromItsFiles) {
  LiveCluster cluster({"--appendonly", "yes"});
  cluster.create(3);
  cluster.addReplicas({&cluster[0]});
  CountingClient counter(cluster.ports(), firstSlotsOfShards(3, 2));
  counter.awaitConfirmedWrites();

  // What nodes.conf must keep: changed roles, a moved slot, and one whose keys have moved but which is still
  // open.
  cluster.failOverTo(cluster[3]);
  cluster.moveSlot(0, cluster[3], cluster[1]);
  const int openSlot = firstSlotOfShard(1, 3);
  LiveCluster::openSlot(openSlot, cluster[1], cluster[2]);
  LiveCluster::migrateKeys(openSlot, cluster[1], cluster[2]);
  counter.awaitConfirmedWrites();

  for (const int index : {0, 1}) cluster[index].stop();
  for (const int index : {2, 3}) cluster[index].crash();
  for (ClusterNode& node : cluster.nodes()) node.start();
  cluster.awaitAgreement();

  for (const ClusterNode& node : cluster.nodes()) EXPECT_EQ(node.run("CLUSTER MYID").text, node.id());
  EXPECT_TRUE(eventually([&] { return cluster[0].follows(cluster[3]); }));
  EXPECT_EQ(cluster.ownerOf(0).id(), cluster[1].id());
  EXPECT_EQ(cluster.ownerOf(1).id(), cluster[3].id());
  EXPECT_EQ(cluster[1].run("LLEN " + keyInSlot(openSlot)),
            Error("ASK " + std::to_string(openSlot) + ' ' + cluster[2].address()));
  counter.awaitConfirmedWrites();
  cluster.closeSlot(openSlot, cluster[1], cluster[2]);
  EXPECT_EQ(counter.stopAndVerify(), "");
}

}  // namespace

}  // namespace dictum::test
