#include <gtest/gtest.h>

#include <deque>
#include <string>

#include "tests/differential/cluster/counting_client.hpp"
#include "tests/differential/cluster/live_cluster.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

namespace {

/// Every node publishes once, and a subscriber on every node must get each message.
void expectPublishToReachEveryNode(LiveCluster& cluster) {
  std::deque<SocketClient> subscribers;
  for (const ClusterNode& node : cluster.nodes())
    ASSERT_EQ(subscribers.emplace_back(node.port()).run("SUBSCRIBE news")[0], Bulk("subscribe"));
  for (const ClusterNode& node : cluster.nodes()) {
    EXPECT_EQ(node.run("PUBLISH news " + node.id()), Integer(1));
    for (SocketClient& subscriber : subscribers)
      EXPECT_EQ(subscriber.receive(), (Bulks{"message", "news", node.id()}));
  }
}

void expectShardMessageToReachReplica(int slot, const ClusterNode& primary, const ClusterNode& replica) {
  const std::string& channel = keyInSlot(slot);
  SocketClient subscriber(replica.port());
  ASSERT_EQ(subscriber.run("SSUBSCRIBE " + channel)[0], Bulk("ssubscribe"));
  EXPECT_EQ(primary.run("SPUBLISH " + channel + " hello"), Integer(0));
  EXPECT_EQ(subscriber.receive(), (Bulks{"smessage", channel, "hello"}));
}

class MixedCluster : public testing::TestWithParam<Server::Kind> {};

TEST_P(MixedCluster, MovesToDictumNodeByNodeWhileAClientCounts) {
  constexpr int shards = 3;
  LiveCluster cluster;
  cluster.create(shards, GetParam());
  const auto old = [&](int shard) -> ClusterNode& { return cluster[shard]; };
  const auto dictum = [&](int shard) -> ClusterNode& { return cluster[shards + shard]; };
  CountingClient counter(cluster.ports(), firstSlotsOfShards(shards, 4));
  counter.awaitConfirmedWrites();

  cluster.addReplicas({&old(0), &old(1), &old(2)});
  cluster.failOverTo(dictum(0));
  ASSERT_TRUE(eventually([&] { return old(0).follows(dictum(0)); }));
  counter.awaitConfirmedWrites();

  // Now each kind of server is the primary of the other.
  const int secondShardsSlot = firstSlotOfShard(1, shards);
  expectPublishToReachEveryNode(cluster);
  expectShardMessageToReachReplica(0, dictum(0), old(0));
  expectShardMessageToReachReplica(secondShardsSlot, old(1), dictum(1));
  cluster.moveSlot(0, dictum(0), old(1));
  cluster.moveSlot(secondShardsSlot, old(1), dictum(0));
  counter.awaitConfirmedWrites();

  for (const int shard : {1, 2}) cluster.failOverTo(dictum(shard));
  for (int shard = 0; shard < shards; ++shard) {
    ASSERT_TRUE(eventually([&] { return old(shard).follows(dictum(shard)); }));
    // Dictum has understood its primary's whole stream, and has continued it.
    EXPECT_EQ(old(shard).info("sync_full"), "1") << shard;
    EXPECT_EQ(dictum(shard).info("sync_full"), "0") << shard;
    EXPECT_EQ(old(shard).info("unexpected_error_replies"), "0") << shard;
  }

  const std::string tool = GetParam() == Server::Kind::Redis ? "redis-cli" : "valkey-cli";
  for (int shard = 0; shard < shards; ++shard) {
    LiveCluster::manage("del-node " + dictum(0).address() + ' ' + old(shard).id(), tool);
    old(shard).stop();
  }
  cluster.awaitAgreement();
  EXPECT_TRUE(contains(LiveCluster::manage("check " + dictum(0).address(), tool), "All 16384 slots covered"));
  EXPECT_EQ(cluster.ownerOf(0).id(), dictum(1).id());
  EXPECT_EQ(cluster.ownerOf(secondShardsSlot).id(), dictum(0).id());
  counter.awaitConfirmedWrites();
  EXPECT_EQ(counter.stopAndVerify(), "");
}

INSTANTIATE_TEST_SUITE_P(From, MixedCluster, testing::Values(Server::Kind::Redis, Server::Kind::Valkey),
                         [](const auto& peer) {
                           return peer.param == Server::Kind::Redis ? "Redis" : "Valkey";
                         });

}  // namespace

}  // namespace dictum::test
