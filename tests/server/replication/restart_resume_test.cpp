#include <gtest/gtest.h>

#include <optional>
#include <string>

#include "tests/support/node.hpp"

namespace dictum::test {

namespace {

/// A primary and its replica, each with a folder that outlives it.
class RestartAndResume : public testing::Test {
 protected:
  RestartAndResume() {
    startPrimary();
    startReplica();
    EXPECT_TRUE(replica->catchesUpWith(*primary));
    primary->run("SELECT 3");
    primary->run("INCR n");
    EXPECT_EQ(primary->run("WAIT 1 0"), Integer(1));
  }

  void startPrimary(Server::Kind kind = Server::Kind::Dictum) {
    primary.emplace(Words{"--dir", primaryFolder.path(), "--enable-debug-command", "yes"}, kind);
    EXPECT_TRUE(primary->comesToShow("loading", "0"));
    primary->run("SELECT 3");
    if (replica) replica->follow(primary->port());
  }
  void startReplica(Server::Kind kind = Server::Kind::Dictum) {
    replica.emplace(
        Words{"--dir", replicaFolder.path(), "--replicaof", "127.0.0.1", std::to_string(primary->port())},
        kind);
  }
  static void stop(std::optional<Node>& node, const std::string& how = "SAVE") {
    node->send("SHUTDOWN " + how);
    EXPECT_EQ(node->server().process().wait(), 0);
    node.reset();
  }

  void expectCount(const std::string& count, const std::string& fullSyncs) {
    ASSERT_TRUE(replica->catchesUpWith(*primary));
    replica->run("SELECT 3");
    EXPECT_EQ(replica->run("GET n"), Bulk(count));
    EXPECT_EQ(primary->info("sync_full"), fullSyncs);
  }

  const TemporaryFolder primaryFolder;
  const TemporaryFolder replicaFolder;
  std::optional<Node> primary;
  std::optional<Node> replica;
};

TEST_F(RestartAndResume, AReplicaGoesOnInTheDatabaseOfItsStream) {
  stop(replica);
  primary->run("INCR n");
  startReplica();
  expectCount("2", "1");
}

TEST_F(RestartAndResume, AKilledReplicaGoesOnFromTheSnapshotOfItsFullSync) {
  replica->run("SAVE");
  primary->run("SAVE");
  primary->run("DEBUG RELOAD NOSAVE");
  expectCount("1", "2");
  primary->run("INCR n");
  expectCount("2", "2");
  replica->server().crash();
  startReplica();
  expectCount("2", "2");
}

TEST_F(RestartAndResume, ARedisAndADictumGoOnFromEachOthersFile) {
  for (const auto kind : {Server::Kind::Redis, Server::Kind::Dictum}) {
    stop(replica);
    const Resp count = primary->run("INCR n");
    startReplica(kind);
    expectCount(count.text, "1");
  }
}

TEST_F(RestartAndResume, ACopyOfAPrimarysFileSeedsAReplica) {
  stop(replica, "NOSAVE");
  primary->run("SAVE");
  primary->run("INCR n");
  writeFile(replicaFolder / "dump.rdb", readFile(primaryFolder / "dump.rdb"));
  startReplica();
  expectCount("2", "1");
}

TEST_F(RestartAndResume, ASaveInsideATransactionNamesNoPlace) {
  stop(replica, "NOSAVE");
  for (const char* line : {"MULTI", "INCR n", "DEBUG RELOAD", "EXEC"}) primary->run(line);
  writeFile(replicaFolder / "dump.rdb", readFile(primaryFolder / "dump.rdb"));
  startReplica();
  expectCount("2", "2");
}

TEST_F(RestartAndResume, APrimaryKeepsItsReplicaAndTellsItOfKeysThatHaveExpired) {
  primary->run("DEBUG SET-ACTIVE-EXPIRE 0");
  primary->run("SET brief 1 PX 1");
  ASSERT_TRUE(replica->catchesUpWith(*primary));
  const std::string oldId = primary->info("master_replid");
  stop(primary);
  startPrimary();
  EXPECT_EQ(primary->info("master_replid2"), oldId);
  EXPECT_TRUE(eventually([&] { return primary->run("DBSIZE") == Integer(1); }));
  primary->run("INCR n");
  expectCount("2", "0");
  EXPECT_EQ(replica->run("DBSIZE"), Integer(1));
}

TEST_F(RestartAndResume, APrimaryThatHasLostWritesSyncsItsReplicaInFull) {
  primary->run("SAVE");
  primary->run("INCR n");
  stop(primary, "NOSAVE");
  startPrimary();
  primary->runWords({"SET", "longer-than-what-was-lost", std::string(200, 'x')});
  expectCount("1", "1");
}

}  // namespace

}  // namespace dictum::test
