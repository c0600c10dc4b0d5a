#include "commands/core/replay.hpp"

#include "commands/engine.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {
namespace {

using commands::Replay;

class Replaying : public CommandTest {
 protected:
  Replaying() {
    primary.role = commands::Client::Role::Primary;
    primary.database = &engine().store().database(0);
  }

  static std::string streamOf(const Words& lines) {
    std::string bytes;
    for (const std::string& line : lines)
      bytes += line.starts_with('#') ? line : encodeRequest(wordsOf(line));
    return bytes;
  }

  Replay newReplay(Replay::Options options = {}) {
    return {engine().dispatcher(), engine().table(), primary, std::move(options)};
  }
  Replay::Progress apply(const Words& lines) { return newReplay().apply(streamOf(lines)); }

  commands::Client primary;
};

TEST_F(Replaying, GivesTheSameHoweverTheBytesArrive) {
  Words lines = {"#TS:1\r\n", "MULTI",    "RPUSH l a", "#TS:2\r\n", "SELECT 1",
                 "INCR n",    "SELECT 0", "EXEC",      "PING"};
  lines.insert(lines.end(), 70, "INCR n");
  const std::string stream = streamOf(lines);
  for (const std::size_t piece : {1, 2, 7, 100, 10'000}) {
    run("FLUSHALL");
    Replay replay = newReplay();
    std::string input;
    for (std::size_t at = 0; at < stream.size(); at += piece) {
      input += stream.substr(at, piece);
      const Replay::Progress progress = replay.apply(input);
      ASSERT_EQ(progress.outcome, Replay::Outcome::NeedsMore) << progress.fault;
      input.erase(0, progress.applied);
    }
    EXPECT_EQ(input, "");
    EXPECT_EQ(run("GET n"), Bulk("70"));
    EXPECT_EQ(run("LLEN l"), Integer(1));
  }
}

TEST_F(Replaying, ATransactionRunsWholeOrNotAtAll) {
  EXPECT_EQ(apply({"SET a 1", "MULTI", "SET b 2"}).applied, streamOf({"SET a 1"}).size());
  for (const char* bad : {"NOSUCH", "SET c", "GET a", "MULTI", "DISCARD"}) {
    const Replay::Progress progress = apply({"MULTI", "SET b 2", bad, "EXEC"});
    EXPECT_EQ(progress.outcome, Replay::Outcome::Failed) << bad;
    EXPECT_EQ(progress.faultAt, streamOf({"MULTI", "SET b 2"}).size()) << bad;
  }
  EXPECT_EQ(run("KEYS *"), Bulks({"a"}));
}

TEST_F(Replaying, StopsAtAFaultWithAllBeforeItApplied) {
  const std::string good = streamOf({"INCR n", "INCR n"});
  for (const std::string& bad :
       {std::string("SET a 1\r\n"), std::string("*0\r\n"), std::string("*1\r\n+a\r\n"), streamOf({"EXEC"}),
        streamOf({"LPUSH n x"}), streamOf({R"("\n\xff")"})}) {
    run("DEL n");
    const Replay::Progress progress = newReplay().apply(store::concat(good, bad, good));
    EXPECT_EQ(progress.outcome, Replay::Outcome::Failed) << bad;
    EXPECT_EQ(progress.applied, good.size()) << bad;
    EXPECT_EQ(progress.faultAt, good.size()) << bad;
    EXPECT_EQ(progress.fault.find_first_of("\n\xff"), std::string::npos);
    EXPECT_EQ(run("GET n"), Bulk("2")) << bad;
  }
}

TEST_F(Replaying, EffectsKnowNoAliases) {
  engine().table().rename("set", "put");
  engine().table().rename("setnx", "set");
  EXPECT_EQ(effectsOf("PUT a 1"), "set a 1");
  EXPECT_EQ(effectsOf("SET b 1"), "setnx b 1");
  EXPECT_EQ(apply({"set a 2", "setnx b 2", "put c 2"}).fault, "");
  EXPECT_EQ(run("MGET a b c"), Bulks({"2", "1", "2"}));
}

TEST_F(Replaying, NoKeyCountsAsExpired) {
  apply({"SET a 1 PXAT 5", "INCR a", "PERSIST a", "SET b 1", "PEXPIREAT b 5", "PERSIST b"});
  EXPECT_EQ(run("MGET a b"), Bulks({"2", "1"}));
}

TEST_F(Replaying, NothingIsRefusedThatTheAuthorCouldDo) {
  limits().protoMaxBulkLen = 4;
  engine().dispatcher().gate().obstacles().raise(commands::Obstacle::AofFailing, {"MISCONF"});
  engine().dispatcher().gate().obstacles().raise(commands::Obstacle::Loading, {"LOADING"});
  EXPECT_EQ(apply({"SET a longer", "APPEND a still", "EVAL \"redis.call('append', 'a', '!')\" 0"}).fault, "");
  engine().dispatcher().gate().obstacles().clear(commands::Obstacle::Loading);
  EXPECT_EQ(run("GET a"), Bulk("longerstill!"));
  EXPECT_EQ(limits().protoMaxBulkLen, 4);
}

TEST_F(Replaying, PassesEffectsOnToItsAudienceAndServesBlockedClients) {
  newReplay({.audience = commands::Audience::None}).apply(streamOf({"SET a 1"}));
  EXPECT_TRUE(takeEffects().empty());
  client.send("BLPOP l 0");
  apply({"RPUSH l x"});
  EXPECT_EQ(client.receive(), Bulks({"l", "x"}));
  EXPECT_EQ(takeEffects(), std::vector<Words>({{"RPUSH", "l", "x"}, {"LPOP", "l"}}));
  EXPECT_TRUE(primary.output.empty());
}

}  // namespace
}  // namespace dictum::test
