#include <gtest/gtest.h>

#include <csignal>
#include <string>
#include <utility>

#include "tests/support/node.hpp"
#include "tests/support/wire.hpp"

namespace dictum::test {

namespace {

std::string addressOf(const Node& node) { return "127.0.0.1 " + std::to_string(node.port()); }

/// The kinds of the primary and of the replica that takes its place.
class FailoverBetween : public testing::TestWithParam<std::pair<Server::Kind, Server::Kind>> {};

TEST_P(FailoverBetween, LosesNoWriteAndNeedsNoFullSync) {
  Node first({}, GetParam().first);
  Node second({}, GetParam().second);
  Node third;
  second.follow(first.port());
  third.follow(first.port());
  ASSERT_TRUE(second.catchesUpWith(first) && third.catchesUpWith(first));

  SocketClient writer = first.server().connect();
  std::int64_t acknowledged = 0;
  for (Resp reply = nil; !(reply = writer.run("INCR n")).isError();) {
    acknowledged = reply.integer();
    if (acknowledged != 20) continue;
    ASSERT_EQ(first.run("FAILOVER TO " + addressOf(second)), ok);
  }
  ASSERT_TRUE(first.comesToShow("master_failover_state", "no-failover"));
  EXPECT_EQ(second.run("INCR n"), Integer(acknowledged + 1));
  for (Node* node : {&first, &third}) {
    ASSERT_TRUE(node->catchesUpWith(second));
    EXPECT_EQ(node->run("GET n"), Bulk(std::to_string(acknowledged + 1)));
  }
  EXPECT_EQ(second.info("sync_full"), "0");

  EXPECT_EQ(second.run("FAILOVER"), ok);
  ASSERT_TRUE(first.comesToShow("role", "master"));
  EXPECT_TRUE(second.catchesUpWith(first));
}

INSTANTIATE_TEST_SUITE_P(Replication, FailoverBetween,
                         testing::Values(std::pair(Server::Kind::Dictum, Server::Kind::Dictum),
                                         std::pair(Server::Kind::Dictum, Server::Kind::Redis),
                                         std::pair(Server::Kind::Redis, Server::Kind::Dictum),
                                         std::pair(Server::Kind::Dictum, Server::Kind::Valkey),
                                         std::pair(Server::Kind::Valkey, Server::Kind::Dictum)));

/// The replica is paused, and lacks the last write.
class FailoverToALaggard : public testing::Test {
 protected:
  FailoverToALaggard() {
    replica.follow(primary.port());
    EXPECT_EQ(primary.run("WAIT 1 0"), Integer(1));
    replica.run("CLIENT PAUSE 600000 WRITE");
    primary.run("SET late 1");
  }

  Node primary;
  Node replica;
};

TEST_F(FailoverToALaggard, HoldsWritesUntilItIsAborted) {
  EXPECT_EQ(primary.run("FAILOVER"), ok);
  SocketClient writer = primary.server().connect();
  writer.send("SET held 1");
  EXPECT_EQ(primary.info("master_failover_state"), "waiting-for-sync");
  EXPECT_EQ(primary.run("FAILOVER"), Error("ERR FAILOVER already in progress."));
  EXPECT_EQ(primary.run("REPLICAOF NO ONE"), Error("ERR REPLICAOF not allowed while failing over."));
  EXPECT_EQ(primary.run("PSYNC ? -1"), Error("NOMASTERLINK Can't SYNC while failing over"));
  EXPECT_EQ(primary.run("GET held"), nil);
  EXPECT_EQ(primary.run("FAILOVER ABORT"), ok);
  EXPECT_EQ(writer.receive(), ok);
}

TEST_F(FailoverToALaggard, IsFinishedBeforeAShutdown) {
  EXPECT_EQ(primary.run("FAILOVER"), ok);
  primary.server().process().signal(SIGTERM);
  ASSERT_TRUE(primary.server().process().comesToSay("SIGTERM"));
  replica.run("CLIENT UNPAUSE");
  EXPECT_EQ(primary.server().process().wait(), 0);
  EXPECT_EQ(replica.info("role"), "master");
}

TEST_F(FailoverToALaggard, EndsAtItsTimeout) {
  EXPECT_EQ(primary.run("FAILOVER TIMEOUT 20"), ok);
  EXPECT_EQ(primary.run("SET held 1"), ok);
  EXPECT_EQ(primary.info("master_failover_state"), "no-failover");
}

TEST_F(FailoverToALaggard, GoesOnAtItsTimeoutWithForce) {
  EXPECT_EQ(primary.run("FAILOVER TO " + addressOf(replica) + " FORCE TIMEOUT 20"), ok);
  ASSERT_TRUE(replica.comesToShow("role", "master"));
  replica.run("CLIENT UNPAUSE");
  ASSERT_TRUE(primary.catchesUpWith(replica));
  EXPECT_EQ(primary.run("GET late"), replica.run("GET late"));
}

TEST(FailoverCommand, IsUndoneIfTheReplicaRefusesOrByAbort) {
  Node primary;
  const WireListener target;
  for (const bool refuses : {true, false}) {
    Wire link = Wire::to(primary.port());
    link.run("REPLCONF listening-port " + std::to_string(target.port()));
    link.run("PSYNC ? -1");
    link.receiveUntil("REDIS");
    ASSERT_TRUE(eventually([&] { return primary.run("ROLE")[2] != emptyArray; }));
    EXPECT_EQ(primary.run("FAILOVER TO 127.0.0.1 " + std::to_string(target.port()) + " TIMEOUT 1 FORCE"), ok);

    Wire asking = target.accept();
    Words request;
    while ((request = asking.receive().texts()).at(0) != "PSYNC") asking.sendBytes("+OK\r\n");
    EXPECT_EQ(request.back(), "FAILOVER");
    EXPECT_EQ(primary.info("master_failover_state"), "failover-in-progress");
    if (refuses)
      asking.sendBytes("-ERR no\r\n");
    else
      EXPECT_EQ(primary.run("FAILOVER ABORT"), ok);
    ASSERT_TRUE(primary.comesToShow("master_failover_state", "no-failover"));
    EXPECT_EQ(primary.run("SET a 1"), ok);
  }
}

TEST(FailoverCommand, RefusesBadRequestsAsRedisDoes) {
  Node dictum;
  Node redis({}, Server::Kind::Redis);
  EXPECT_EQ(dictum.run("FAILOVER"), redis.run("FAILOVER"));
  Node ofDictum;
  Node ofRedis({}, Server::Kind::Redis);
  ofDictum.follow(dictum.port());
  ofRedis.follow(redis.port());
  ASSERT_TRUE(ofDictum.catchesUpWith(dictum) && ofRedis.catchesUpWith(redis));
  for (const std::string tail :
       {"ABORT", "ABORT x", "FORCE", "FORCE FORCE", "TIMEOUT", "TIMEOUT 0", "TIMEOUT x",
        "TIMEOUT 1 TIMEOUT 1", "TIMEOUT 1 FORCE", "TO a", "TO a b", "TO a 1", "TO a 1 FORCE"})
    EXPECT_EQ(dictum.run("FAILOVER " + tail), redis.run("FAILOVER " + tail)) << tail;
  EXPECT_EQ(dictum.run("PSYNC a 1 FAILOVER"), redis.run("PSYNC a 1 FAILOVER"));
  for (const char* request : {"FAILOVER", "PSYNC a 1 FAILOVER"})
    EXPECT_EQ(ofDictum.run(request), ofRedis.run(request)) << request;
}

}  // namespace

}  // namespace dictum::test
