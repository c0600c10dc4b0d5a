#include <gtest/gtest.h>

#include <csignal>
#include <string>

#include "tests/support/node.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

namespace {

using Kind = Server::Kind;

/// The kinds of the first primary, and of the replica that takes its place or passes its stream on.
class Failover : public testing::TestWithParam<std::pair<Kind, Kind>> {
 protected:
  Node first{{}, GetParam().first};
  Node second{{}, GetParam().second};
  Node third;
};

TEST_P(Failover, EveryoneResumesAfterAPromotion) {
  second.follow(first.port());
  third.follow(first.port());
  ASSERT_TRUE(second.catchesUpWith(first) && third.catchesUpWith(first));
  first.run("SELECT 1");
  first.run("RPUSH list a");
  ASSERT_TRUE(second.catchesUpWith(first) && third.catchesUpWith(first));

  const std::string oldId = first.info("master_replid");
  EXPECT_EQ(second.run("REPLICAOF NO ONE"), ok);
  EXPECT_EQ(second.info("master_replid2"), oldId);
  EXPECT_EQ(second.run("SET promoted yes"), ok);
  for (Node* node : {&third, &first}) {
    node->follow(second.port());
    ASSERT_TRUE(node->catchesUpWith(second));
    node->run("SELECT 0");
    EXPECT_EQ(node->run("GET promoted"), Bulk("yes"));
  }
  EXPECT_EQ(second.info("sync_full"), "0");
}

TEST_P(Failover, AnOldPrimaryWithWritesOfItsOwnIsReplacedInFull) {
  second.follow(first.port());
  ASSERT_TRUE(second.catchesUpWith(first));
  second.run("REPLICAOF NO ONE");
  second.runWords({"SET", "new", std::string(200, 'n')});
  // Redis 7.0 leaves a write out of its history if the same transaction demotes it, and then keeps that
  // write.
  const bool inTransaction = GetParam().first == Kind::Dictum;
  if (inTransaction) first.run("MULTI");
  first.run("SET lost 1");
  first.run("REPLICAOF 127.0.0.1 " + std::to_string(second.port()));
  if (inTransaction) first.run("EXEC");
  ASSERT_TRUE(first.catchesUpWith(second));
  EXPECT_EQ(first.run("KEYS *"), Bulks{"new"});
}

TEST_P(Failover, AChainPassesOnTheStreamAndItsDatabase) {
  second.follow(first.port());
  ASSERT_TRUE(second.catchesUpWith(first));
  first.run("SELECT 5");
  first.run("INCR n");
  ASSERT_TRUE(second.catchesUpWith(first));
  third.follow(second.port());
  ASSERT_TRUE(third.catchesUpWith(first));

  SocketClient subscriber = third.server().connect();
  subscriber.run("SUBSCRIBE news");
  first.run("INCR n");
  first.run("PUBLISH news hello");
  EXPECT_EQ(subscriber.receive(), (Bulks{"message", "news", "hello"}));
  EXPECT_EQ(third.run("PUBLISH news local"), Integer(1));
  third.run("SELECT 5");
  EXPECT_EQ(third.run("GET n"), Bulk("2"));

  second.run("REPLICAOF NO ONE");
  ASSERT_TRUE(third.catchesUpWith(second));
  EXPECT_EQ(second.info("sync_full"), "1");
}

INSTANTIATE_TEST_SUITE_P(Replication, Failover,
                         testing::Values(std::pair(Kind::Dictum, Kind::Dictum),
                                         std::pair(Kind::Redis70, Kind::Dictum),
                                         std::pair(Kind::Dictum, Kind::Redis70)));

TEST(Fleet, TakesASnapshotFromARedisThatWritesItToDiskFirst) {
  Node redis({"--repl-diskless-sync", "no"}, Kind::Redis70);
  redis.run("SET a 1");
  // A bare system has no name even for itself.
  const char* const host = contains(readFile("/etc/hosts"), "localhost") ? "localhost" : "127.0.0.1";
  Node replica({"--replicaof", host, std::to_string(redis.port())});
  ASSERT_TRUE(replica.catchesUpWith(redis));
  redis.run("INCR a");
  EXPECT_EQ(redis.run("WAIT 1 0"), Integer(1));
  EXPECT_EQ(replica.run("GET a"), Bulk("2"));
}

TEST(Fleet, FollowsAPrimaryThatHasOnlySync) {
  for (const Kind kind : {Kind::Dictum, Kind::Redis, Kind::Redis70}) {
    const TemporaryFolder folder;
    writeFile(folder / "primary.conf", "rename-command PSYNC \"\"\n");
    Node primary({folder / "primary.conf"}, kind);
    primary.run("SET a 1");
    Node replica;
    replica.follow(primary.port());
    ASSERT_TRUE(replica.comesToShow("master_link_status", "up"));
    primary.run("INCR a");
    EXPECT_TRUE(eventually([&] { return replica.run("GET a") == Bulk("2"); }));
  }
}

TEST(Fleet, FieldTtlsComeFromValkeyAndReachEachReplicaInItsOwnFormat) {
  Node valkey({}, Kind::Valkey);
  valkey.run("HSET h f v lasting w");
  valkey.run("HPEXPIREAT h 4000000000000 FIELDS 1 f");
  Node dictum;
  dictum.follow(valkey.port());
  ASSERT_TRUE(dictum.catchesUpWith(valkey));
  dictum.run("REPLICAOF NO ONE");

  // They wait together, and still must not share a snapshot.
  dictum.run("CONFIG SET repl-diskless-sync-delay 3600");
  Node redis({}, Kind::Redis);
  Node otherValkey({}, Kind::Valkey);
  for (Node* replica : {&redis, &otherValkey}) replica->follow(dictum.port());
  ASSERT_TRUE(dictum.comesToShow("connected_slaves", "2"));
  dictum.run("CONFIG SET repl-diskless-sync-delay 0");
  for (Node* replica : {&redis, &otherValkey}) {
    ASSERT_TRUE(replica->catchesUpWith(dictum));
    EXPECT_EQ(replica->run("HPEXPIRETIME h FIELDS 2 f lasting"),
              (Array{Integer(4000000000000), Integer(-1)}));
  }
  EXPECT_EQ(dictum.info("sync_full"), "2");
  EXPECT_EQ(dictum.run("REPLCONF version nine"), valkey.run("REPLCONF version nine"));
}

TEST(Fleet, DataThatIsReloadedFromAFileReachesTheReplicas) {
  const Words debugging{"--enable-debug-command", "yes", "--appendonly", "yes"};
  Node primary(debugging);
  Node replica(debugging);
  Node chained;
  replica.follow(primary.port());
  chained.follow(replica.port());
  const auto expectEverywhere = [&](const std::string& value, const std::string& fullSyncs) {
    ASSERT_TRUE(replica.catchesUpWith(primary) && chained.catchesUpWith(primary));
    for (Node* node : {&primary, &replica, &chained}) EXPECT_EQ(node->run("GET a"), Bulk(value));
    EXPECT_EQ(primary.info("sync_full"), fullSyncs);
  };
  primary.run("SET a saved");
  expectEverywhere("saved", "1");
  EXPECT_EQ(primary.run("DEBUG RELOAD"), ok);
  EXPECT_EQ(replica.run("DEBUG RELOAD"), ok);
  primary.run("SET a later");
  expectEverywhere("later", "1");

  EXPECT_EQ(replica.run("DEBUG RELOAD NOSAVE"), ok);
  expectEverywhere("later", "2");
  EXPECT_EQ(primary.run("DEBUG RELOAD NOSAVE"), ok);
  expectEverywhere("saved", "3");

  primary.run("EVAL \"redis.set_repl(redis.REPL_AOF) redis.call('SET', 'a', 'logged')\" 0");
  EXPECT_EQ(primary.run("DEBUG LOADAOF"), ok);
  expectEverywhere("logged", "4");
}

TEST(Fleet, LogsInWithMasterauthAndNeverLogsIt) {
  Node primary;
  primary.run("CONFIG SET requirepass right-secret");
  Node replica({"--masterauth", "wrong-secret", "--loglevel", "debug"});
  replica.follow(primary.port());
  EXPECT_TRUE(replica.comesToShow("master_link_error", "it refused masterauth with -WRONGPASS"));
  replica.run("CONFIG SET masterauth right-secret");
  EXPECT_TRUE(replica.catchesUpWith(primary));
  EXPECT_FALSE(contains(replica.server().process().output(), "secret"));
}

TEST(Fleet, ADemotionUnblocksClientsAndIsKeptInTheConfFile) {
  const TemporaryFolder folder;
  writeFile(folder / "dictum.conf", "");
  Node primary;
  Node node({folder / "dictum.conf"});
  SocketClient blocked = node.server().connect();
  blocked.send("BLPOP list 0");
  ASSERT_TRUE(node.comesToShow("blocked_clients", "1"));

  const std::string address = "127.0.0.1 " + std::to_string(primary.port());
  for (const std::string& request :
       Words{"MULTI", "SLAVEOF " + address, "CONFIG REWRITE", "CLIENT KILL TYPE pubsub"})
    node.run(request);
  EXPECT_EQ(node.run("EXEC"), (Array{ok, ok, Integer(0)}));
  EXPECT_TRUE(blocked.receiveUntilClosed().starts_with("-UNBLOCKED"));
  EXPECT_EQ(node.run("REPLICAOF " + address), Simple("OK Already connected to specified master"));
  EXPECT_EQ(node.run("CONFIG GET replicaof")[1], Bulk(address));
  EXPECT_TRUE(Node({folder / "dictum.conf"}).catchesUpWith(primary));

  node.run("REPLICAOF NO ONE");
  EXPECT_EQ(node.run("CONFIG REWRITE"), ok);
  EXPECT_EQ(Node({folder / "dictum.conf"}).info("role"), "master");
}

TEST(Fleet, DoesNotStartWithABadPrimary) {
  Process server({dictumServerPath(), "--port", std::to_string(freePort()), "--replicaof", "127.0.0.1"});
  EXPECT_EQ(server.wait(), 1);
  EXPECT_TRUE(contains(server.output(), "replicaof needs a host and a port"));
}

TEST(Fleet, ALargeSyncUnderWritesLosesNone) {
  Node primary;
  Node replica;
  primary.run("EVAL \"for i = 1, 100000 do redis.call('SET', i, i) end\" 0");
  replica.follow(primary.port());
  int writes = 0;
  while (replica.info("master_link_status") != "up")
    for (int i = 0; i < 20; ++i, ++writes)
      primary.run("INCR " + std::to_string(1 + writes * 7919L % 100'000));
  EXPECT_EQ(primary.run("WAIT 1 0"), Integer(1));
  EXPECT_EQ(replica.run("EVAL_RO \"local n = 0 for i = 1, 100000 do n = n + redis.call('GET', i) - i end "
                        "return n\" 0"),
            Integer(writes));
}

TEST(Fleet, WaitaofReachesTheDisksOfBoth) {
  Node primary({"--appendonly", "yes", "--appendfsync", "always"});
  Node replica({"--appendonly", "yes"});
  replica.follow(primary.port());
  primary.run("SET a 1");
  EXPECT_EQ(primary.run("WAITAOF 1 1 0"), (Array{Integer(1), Integer(1)}));
  primary.run("SET b 2");
  EXPECT_EQ(primary.run("WAITAOF 1 1 0"), (Array{Integer(1), Integer(1)}));

  const TemporaryFolder copy;
  ASSERT_EQ(Process({"cp", "-r", replica.server().process().folder() / "appendonlydir", copy.path()}).wait(),
            0);
  Node restarted({"--appendonly", "yes", "--dir", copy.path()});
  ASSERT_TRUE(restarted.comesToShow("loading", "0"));
  EXPECT_EQ(restarted.run("MGET a b"), (Bulks{"1", "2"}));
}

TEST(Fleet, AShutdownWaitsForTheReplicas) {
  Node primary;
  Node replica;
  replica.follow(primary.port());
  ASSERT_TRUE(replica.catchesUpWith(primary));
  replica.server().process().signal(SIGSTOP);
  const std::string value(std::size_t{16} << 20, 'v');
  primary.runWords({"SET", "large", value});
  primary.send("SHUTDOWN");
  replica.server().process().signal(SIGCONT);
  EXPECT_EQ(primary.server().process().wait(), 0);
  EXPECT_EQ(replica.run("STRLEN large"), Integer(std::ssize(value)));
}

TEST(Fleet, AScriptThatAShutdownStopsReachesNoReplica) {
  Node primary({"--busy-reply-threshold", "1"});
  Node replica;
  replica.follow(primary.port());
  ASSERT_TRUE(replica.catchesUpWith(primary));
  SocketClient looping = primary.server().connect();
  looping.send("EVAL \"redis.call('SET', 'half', 1) while true do end\" 0");
  ASSERT_TRUE(eventually([&] { return primary.run("PING").isError(); }));
  primary.send("SHUTDOWN NOSAVE");
  ASSERT_TRUE(replica.comesToShow("master_link_status", "down"));
  EXPECT_EQ(replica.run("EXISTS half"), Integer(0));
  EXPECT_EQ(primary.server().process().wait(), 0);
}

}  // namespace

}  // namespace dictum::test
