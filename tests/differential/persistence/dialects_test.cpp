// Snapshots, AOFs and payloads go between Dictum and the real Redis 8.8, Valkey 9.1 and Redis 7.0.

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <string>
#include <tuple>
#include <utility>

#include "store/text/concat.hpp"
#include "tests/support/contents.hpp"
#include "tests/support/info.hpp"
#include "tests/support/process.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {
namespace {

class DataExchange : public testing::Test {
 protected:
  using Kind = Server::Kind;

  static void runAll(Endpoint& client, const Words& lines) {
    for (const std::string& line : lines) ASSERT_FALSE(client.run(line).isError()) << line;
  }

  /// Every type that Redis 7.0 has, small and large.
  static void addOldKinds(Endpoint& client) {
    runAll(
        client,
        {"SET string v PXAT 4000000000000", "RPUSH list a 1", "SADD integers 1 70000", "SADD words a b",
         "HSET small a 1 b 2 c x", "ZADD scores 1.5 a -inf b",
         R"(EVAL "for i = 1, 600 do redis.call('hset', 'large', i, i) redis.call('sadd', 'set', 'm' .. i) end" 0)",
         "XADD stream 1-1 f v", "XADD stream 2-1 g w", "XGROUP CREATE stream g 0",
         "XREADGROUP GROUP g reader STREAMS stream >",
         R"lua(FUNCTION LOAD "#!lua name=l\nredis.register_function('seven', function() return 7 end)")lua"});
  }

  static void addFieldTtls(Endpoint& client) {
    runAll(client, {"HPEXPIREAT small 4000000000002 FIELDS 1 a", "HPEXPIREAT small 4000000000001 FIELDS 1 c",
                    "HPEXPIREAT large 4000000000003 FIELDS 2 1 600",
                    "HPEXPIREAT large 70000000000000 FIELDS 1 7", "PEXPIREAT large 4000000000004"});
  }

  static Resp oldKindsIn(Endpoint& client) {
    return Array{contentsOf(client, true), client.run("FCALL seven 0")};
  }

  static Resp allIn(Endpoint& client) {
    return Array{oldKindsIn(client), client.run("HPEXPIRETIME small FIELDS 3 a b c"),
                 client.run("HPEXPIRETIME large FIELDS 4 1 2 7 600")};
  }

  static void copyByPayloads(Endpoint& from, Endpoint& to) {
    for (const std::string& key : from.run("KEYS *").texts()) {
      const std::int64_t deadline = std::max<std::int64_t>(from.runWords({"PEXPIRETIME", key}).integer(), 0);
      const std::string payload = from.runWords({"DUMP", key}).text;
      ASSERT_EQ(to.runWords({"RESTORE", key, store::concat(deadline), payload, "ABSTTL"}), ok) << key;
    }
    ASSERT_EQ(to.runWords({"FUNCTION", "RESTORE", from.run("FUNCTION DUMP").text}), ok);
  }

  static void rewriteAof(Endpoint& client) {
    ASSERT_FALSE(client.run("BGREWRITEAOF").isError());
    ASSERT_TRUE(infoComesToShow(client, "aof_rewrite_scheduled", "0"));
    ASSERT_TRUE(infoComesToShow(client, "aof_rewrite_in_progress", "0"));
  }

  Words inFolder(Words options = {}) const {
    options.insert(options.end(), {"--dir", folder.path()});
    return options;
  }
  std::string snapshotHeader() const { return readFile(folder / "dump.rdb").substr(0, 9); }

  TemporaryFolder folder;
};

/// The data goes from one peer through Dictum to another, or back to the same.
class BetweenPeers : public DataExchange,
                     public testing::WithParamInterface<std::tuple<Server::Kind, Server::Kind>> {
 protected:
  const Kind from = std::get<0>(GetParam());
  const Kind to = std::get<1>(GetParam());
  const std::string dialect = to == Kind::Valkey ? "valkey" : "redis";
};

INSTANTIATE_TEST_SUITE_P(Dialects, BetweenPeers,
                         testing::Combine(testing::Values(Server::Kind::Redis, Server::Kind::Valkey),
                                          testing::Values(Server::Kind::Redis, Server::Kind::Valkey)));

TEST_P(BetweenPeers, ASnapshot) {
  const Server source(inFolder(), from);
  SocketClient original = source.connect();
  addOldKinds(original);
  addFieldTtls(original);
  ASSERT_EQ(original.run("SAVE"), ok);

  const Server dictum(inFolder({"--rdb-dialect", dialect}));
  SocketClient ours = dictum.connect();
  EXPECT_EQ(allIn(ours), allIn(original));
  // The file is of the instant before the flush, which takes the last TTL away.
  ours.sendBytes("BGSAVE\r\nFLUSHALL\r\n");
  EXPECT_EQ(ours.receive(), Simple("Background saving started"));
  EXPECT_EQ(ours.receive(), ok);
  ASSERT_TRUE(infoComesToShow(ours, "rdb_bgsave_in_progress", "0"));
  EXPECT_EQ(snapshotHeader(), to == Kind::Valkey ? "VALKEY080" : "REDIS0012");

  const Server target(inFolder(), to);
  SocketClient theirs = target.connect();
  EXPECT_EQ(allIn(theirs), allIn(original));
}

TEST_P(BetweenPeers, Payloads) {
  const Server source({}, from);
  const Server dictum;
  const Server target({"--sanitize-dump-payload", "yes"}, to);
  SocketClient original = source.connect();
  SocketClient ours = dictum.connect();
  SocketClient theirs = target.connect();
  addOldKinds(original);
  addFieldTtls(original);
  copyByPayloads(original, ours);
  EXPECT_EQ(allIn(ours), allIn(original));
  ASSERT_EQ(ours.runWords({"CONFIG", "SET", "rdb-dialect", dialect}), ok);
  copyByPayloads(ours, theirs);
  EXPECT_EQ(allIn(theirs), allIn(original));
}

TEST_P(BetweenPeers, TheEffectsOfRestoreSuitBothWhateverTheOptionSays) {
  const Server source({}, from);
  SocketClient original = source.connect();
  addOldKinds(original);
  addFieldTtls(original);
  const Words options = inFolder({"--appendonly", "yes"});
  {
    const Server dictum(options);
    SocketClient ours = dictum.connect();
    copyByPayloads(original, ours);
  }
  for (const Kind kind : {Kind::Dictum, to}) {
    const Server target(options, kind);
    SocketClient theirs = target.connect();
    EXPECT_EQ(allIn(theirs), allIn(original));
  }
}

TEST_P(BetweenPeers, AnAofFolder) {
  for (const char* preamble : {"yes", "no"}) {
    const TemporaryFolder own;
    const Words options = {"--dir", own.path(), "--appendonly", "yes", "--aof-use-rdb-preamble", preamble};
    Resp expected = nil;
    {
      const Server source(options, from);
      SocketClient original = source.connect();
      addOldKinds(original);
      addFieldTtls(original);
      rewriteAof(original);
      runAll(original,
             {"HINCRBYFLOAT small a 0.5", "HEXPIRE large 9000 FIELDS 1 2", "HPERSIST small FIELDS 1 c"});
      expected = allIn(original);
    }
    {
      const Server dictum(options);
      SocketClient ours = dictum.connect();
      EXPECT_EQ(allIn(ours), expected) << preamble;
      ours.runWords({"CONFIG", "SET", "rdb-dialect", dialect});
      rewriteAof(ours);
      runAll(ours, {"HINCRBYFLOAT small a 0.5", "HEXPIRE small 9000 FIELDS 1 b"});
      expected = allIn(ours);
    }
    const Server target(options, to);
    SocketClient theirs = target.connect();
    EXPECT_EQ(allIn(theirs), expected) << preamble;
  }
}

TEST_F(DataExchange, DataThatUsesNothingNewOpensInRedis70) {
  for (const Kind from : {Kind::Redis, Kind::Valkey}) {
    const TemporaryFolder own;
    const Server source({"--dir", own.path()}, from);
    SocketClient original = source.connect();
    addOldKinds(original);
    addFieldTtls(original);
    ASSERT_EQ(original.run("SAVE"), ok);

    const Server dictum({"--dir", own.path(), "--rdb-dialect", "valkey"});
    SocketClient ours = dictum.connect();
    runAll(ours, {"HSET small a 1 c x", "HDEL large 1 7 600", "SAVE"});
    const Server fromFile({"--dir", own.path()}, Kind::Redis70);
    const Server fromPayloads({}, Kind::Redis70);
    SocketClient first = fromFile.connect();
    SocketClient second = fromPayloads.connect();
    copyByPayloads(ours, second);
    EXPECT_EQ(oldKindsIn(first), oldKindsIn(ours));
    EXPECT_EQ(oldKindsIn(second), oldKindsIn(ours));
  }
}

TEST_F(DataExchange, TheFilesOfTheFirstReleaseOpen) {
  const Server fresh;
  SocketClient expected = fresh.connect();
  addOldKinds(expected);
  std::filesystem::copy(sourcePath("tests/fixtures/release-0.1.0"), folder.path(),
                        std::filesystem::copy_options::recursive);
  for (const char* aof : {"no", "yes"}) {
    const Server dictum(inFolder({"--appendonly", aof}));
    SocketClient ours = dictum.connect();
    EXPECT_EQ(oldKindsIn(ours), oldKindsIn(expected)) << aof;
  }
}

TEST_F(DataExchange, StreamStateThatValkeyCannotHoldIsSavedForRedisWithAWarning) {
  const Server source(inFolder(), Kind::Redis);
  SocketClient original = source.connect();
  addOldKinds(original);
  addFieldTtls(original);
  runAll(original, {"XADD once IDMP producer first * f v", "XNACK stream g FAIL IDS 1 1-1", "SAVE"});

  Server dictum(inFolder({"--rdb-dialect", "valkey"}));
  SocketClient ours = dictum.connect();
  ASSERT_EQ(ours.run("SAVE"), ok);
  EXPECT_EQ(snapshotHeader(), "REDIS0014");
  EXPECT_TRUE(dictum.process().comesToSay("Valkey's RDB format has no room"));
  const Server fromFile(inFolder(), Kind::Redis);
  const Server fromPayloads({}, Kind::Redis);
  SocketClient first = fromFile.connect();
  SocketClient second = fromPayloads.connect();
  // A payload has the dialect that its own value allows.
  runAll(ours, {"CONFIG SET rdb-dialect redis"});
  copyByPayloads(ours, second);
  runAll(ours, {"CONFIG SET rdb-dialect valkey"});
  for (SocketClient* theirs : {&first, &second}) {
    EXPECT_EQ(allIn(*theirs), allIn(original));
    EXPECT_EQ(theirs->run("XADD once IDMP producer first * f v"), original.run("XRANGE once - +")[0][0]);
  }

  for (const auto& [line, header] : {std::pair{"XACK stream g 1-1", "REDIS0013"},
                                     {"RENAME once moved", "REDIS0013"},
                                     {"SET moved v", "VALKEY080"},
                                     {"DEL small large", "REDIS0010"}}) {
    runAll(ours, {line, "SAVE"});
    EXPECT_EQ(snapshotHeader(), header) << line;
  }
}

TEST_F(DataExchange, ArraysAndVectorSetsStopTheLoadUnlessTheyAreToBeSkipped) {
  const Server source(inFolder({"--appendonly", "yes"}), Kind::Redis);
  SocketClient original = source.connect();
  runAll(original, {"ARSET cells 5 x 12 1.5 a-longer-string", "ARINSERT cells y", "SELECT 1",
                    "VADD near VALUES 2 1 2 e", "SET k v", "SAVE"});
  rewriteAof(original);
  const std::string file = readFile(folder / "dump.rdb");

  for (const char* aof : {"no", "yes"}) {
    Process refused({dictumServerPath(), "--dir", folder.path(), "--port", "0", "--unixsocket", "socket",
                     "--appendonly", aof});
    EXPECT_EQ(refused.wait(), 1);
    EXPECT_TRUE(contains(refused.output(), R"(the key "cells" in database 0 has the type array)"))
        << refused.output();

    Server dictum(inFolder({"--appendonly", aof, "--rdb-skip-unsupported-keys", "yes"}));
    SocketClient ours = dictum.connect();
    EXPECT_EQ(contentsOf(ours, true).items.size(), 1U);
    EXPECT_TRUE(dictum.process().comesToSay(R"(key "near" in database 1 has the type vectorset)"));

    Server discreet(inFolder(
        {"--appendonly", aof, "--rdb-skip-unsupported-keys", "yes", "--hide-user-data-from-log", "yes"}));
    EXPECT_TRUE(discreet.process().comesToSay("key *redacted* in database 1 has the type vectorset"));
  }
  EXPECT_EQ(readFile(folder / "dump.rdb"), file);
}

}  // namespace
}  // namespace dictum::test
