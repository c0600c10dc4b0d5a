// What Redis 8.8 or Valkey 9.1 cannot take as it is, or passes on in a way of its own.

#include <gtest/gtest.h>

#include <string>
#include <utility>

#include "tests/support/contents.hpp"
#include "tests/support/node.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

namespace {

void runWithoutErrors(Node& node, const Words& lines) {
  for (const std::string& line : lines) ASSERT_FALSE(node.run(line).isError()) << line;
}

TEST(OddTakeover, ValkeyGetsAllOfATransactionButItsIdempotenceRecords) {
  Node primary;
  Node valkey({}, Server::Kind::Valkey);
  Node redis({}, Server::Kind::Redis);
  Node dictum;
  for (Node* replica : {&valkey, &redis, &dictum}) replica->follow(primary.port());
  for (Node* replica : {&valkey, &redis, &dictum}) ASSERT_TRUE(replica->catchesUpWith(primary));
  runWithoutErrors(primary, {"XADD s IDMP p alone * f v", "MULTI", "INCR n", "XCFGSET s IDMP-MAXSIZE 5",
                             "XADD s IDMP p i * f v", "XADD s MAXLEN 2 IDMP p j * f v",
                             "XADD s IDMP p i * f v", "SELECT 1", "SET k v", "EXEC", "INCR n"});
  const Resp expected = contentsOf(primary, true);
  for (Node* replica : {&valkey, &redis, &dictum}) {
    ASSERT_TRUE(replica->catchesUpWith(primary));
    EXPECT_EQ(contentsOf(*replica, true), expected);
  }
  for (Node* replica : {&redis, &dictum})
    for (const char* field : {"idmp-maxsize", "iids-tracked", "iids-added", "iids-duplicates"})
      EXPECT_EQ(replica->run("XINFO STREAM s").field(field), primary.run("XINFO STREAM s").field(field))
          << field;
  EXPECT_EQ(redis.info("unexpected_error_replies"), "0");
  EXPECT_EQ(dictum.info("master_stream_errors"), "0");
}

TEST(OddTakeover, ValkeyGetsOddScoresAndOffsetsInAFormThatItTakesAlike) {
  Node primary({"--zset-max-listpack-entries", "0"});
  Node valkey({"--zset-max-listpack-entries", "0"}, Server::Kind::Valkey);
  valkey.follow(primary.port());
  ASSERT_TRUE(valkey.catchesUpWith(primary));
  runWithoutErrors(primary, {"ZADD z 0x2 a 1 b 7 c", "ZINCRBY z 0x10 d", "ZUNIONSTORE u 1 z WEIGHTS 0x2",
                             "ZRANGESTORE r z 0 99 BYSCORE LIMIT -1 2", "ZREMRANGEBYSCORE z ' 1' 1"});
  ASSERT_TRUE(valkey.catchesUpWith(primary));
  EXPECT_EQ(contentsOf(valkey, true), contentsOf(primary, true));
  EXPECT_EQ(valkey.info("unexpected_error_replies"), "0");
}

TEST(OddTakeover, ValkeyMayPassOnAnyWordForFields) {
  Node valkey({}, Server::Kind::Valkey);
  Node dictum;
  dictum.follow(valkey.port());
  ASSERT_TRUE(dictum.catchesUpWith(valkey));
  runWithoutErrors(valkey, {"HSETEX h EX 9000 FIELDS 2 a 1 b 2", "HGETDEL h any 1 a", "HPERSIST h word 1 b"});
  ASSERT_TRUE(dictum.catchesUpWith(valkey));
  EXPECT_EQ(dictum.run("HTTL h FIELDS 2 a b"), (Array{Integer(-2), Integer(-1)}));
  EXPECT_EQ(dictum.info("master_stream_errors"), "0");
}

TEST(OddTakeover, AReplicasFileComesToBeInItsOwnDialect) {
  for (const auto& [kind, dialect] :
       {std::pair{Server::Kind::Dictum, "redis"}, {Server::Kind::Redis, "valkey"}}) {
    Node primary({}, kind);
    runWithoutErrors(primary, {"HSETEX h EX 9000 FIELDS 1 a 1"});
    Node replica({"--save", "9000 1", "--rdb-dialect", dialect});
    replica.follow(primary.port());
    ASSERT_TRUE(replica.catchesUpWith(primary));
    ASSERT_TRUE(replica.comesToShow("rdb_saves", "1") && replica.comesToShow("rdb_bgsave_in_progress", "0"));
    EXPECT_EQ(readFile(replica.server().process().folder() / "dump.rdb").substr(0, 9),
              kind == Server::Kind::Redis ? "VALKEY080" : "REDIS0012");
  }
}

TEST(OddTakeover, AnExpiredArrayStopsNoLoadButEndsTheFilesHistory) {
  const TemporaryFolder folder;
  Node redis({"--dir", folder.path(), "--enable-debug-command", "yes"}, Server::Kind::Redis);
  Node replica;
  replica.follow(redis.port());
  ASSERT_TRUE(replica.catchesUpWith(redis));
  runWithoutErrors(replica, {"REPLICAOF NO ONE"});
  // Redis refuses SAVE until it has reaped the child of the full sync.
  ASSERT_TRUE(eventually([&] { return redis.info("rdb_bgsave_in_progress") == "0"; }));
  runWithoutErrors(redis, {"DEBUG SET-ACTIVE-EXPIRE 0", "SET k v", "MULTI", "ARSET cells 5 x",
                           "PEXPIRE cells 20", "EXEC", "DEBUG SLEEP 0.03", "SAVE"});
  const std::string file = readFile(folder / "dump.rdb");
  ASSERT_TRUE(contains(file, "cells") && contains(file, "repl-id"));

  Node dictum({"--dir", folder.path()});
  EXPECT_EQ(dictum.run("KEYS *"), Bulks{"k"});
  EXPECT_NE(dictum.info("master_replid2"), redis.info("master_replid"));
}

}  // namespace

}  // namespace dictum::test
