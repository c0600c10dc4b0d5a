// What holds for any job, beside everything else that the server does.

#include "commands/core/jobs.hpp"

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "commands/diagnostics/diagnostics.hpp"
#include "commands/engine.hpp"
#include "commands/pubsub/keyspace_events.hpp"
#include "commands/pubsub/pubsub.hpp"
#include "store/eviction/evictor.hpp"
#include "tests/commands/jobs/job_fixture.hpp"

namespace dictum::test {
namespace {

using commands::Client;

TEST_F(JobTest, ReadersAndWritersOfOtherKeysGoOnAndItsOwnClientWaits) {
  LocalClient& reader = start({"SMEMBERS big", "SET after 1"});
  EXPECT_EQ(run("SCARD big"), Integer(12));
  EXPECT_EQ(run("SADD other new"), Integer(1));
  EXPECT_EQ(run("EXISTS after"), Integer(0));
  finish();
  EXPECT_EQ(reader.receive().items.size(), 12);
  EXPECT_EQ(reader.receive(), ok);
}

TEST_F(JobTest, WhateverWouldChangeItsKeyWaits) {
  for (const auto& lines :
       {Words{"SADD big new"}, Words{"DEL big"}, Words{"RENAME other big"}, Words{"PEXPIRE big 5000"},
        Words{"MULTI", "SET a 1", "SREM big m1", "EXEC"}, Words{"EVAL 'return 1' 1 big"}, Words{"FLUSHDB"},
        Words{"FLUSHALL"}, Words{"SWAPDB 0 1"},
        Words{"SELECT 2", "SET big 1", "COPY big big DB 0 REPLACE"}}) {
    SCOPED_TRACE(lines.back());
    run("FLUSHALL");
    run(expandLine("SADD big {m}"));
    run("SET other 1");
    LocalClient& reader = start({"SMEMBERS big"});
    LocalClient& writer = start({});
    for (const std::string& line : lines) writer.send(line);
    EXPECT_EQ(writer.client().state, Client::State::Postponed);
    finish();
    EXPECT_EQ(reader.receive().items.size(), 12);
    EXPECT_TRUE(writer.client().running());
  }
}

TEST_F(JobTest, AFlushOfAnotherDatabaseLeavesItAlone) {
  LocalClient& reader = start({"SMEMBERS big"});
  run("SELECT 1");
  EXPECT_EQ(run("FLUSHDB"), ok);
  EXPECT_EQ(run(R"x(EVAL "return redis.call('FLUSHDB')" 0)x"), ok);
  run("MULTI");
  run("FLUSHDB");
  EXPECT_EQ(run("EXEC").items.size(), 1);
  finish();
  EXPECT_EQ(reader.receive().items.size(), 12);
  EXPECT_EQ(jobs().counters().restarts, 0);
}

TEST_F(JobTest, ANewReaderQueuesBehindAWaitingWriter) {
  LocalClient& first = start({"SMEMBERS big"});
  start({"SADD big new"});
  LocalClient& second = start({"SMEMBERS big"});
  finish();
  EXPECT_EQ(first.receive().items.size(), 12);
  EXPECT_EQ(second.receive().items.size(), 13);
}

TEST_F(JobTest, ManyShareTheTimeAndOnlyAFewAreUnderWay) {
  std::vector<LocalClient*> readers(3 * commands::Jobs::mostAtOnce);
  for (LocalClient*& reader : readers) reader = &start({"SMEMBERS big"});
  LocalClient& writer = start({"DEL big"});
  finish();
  EXPECT_EQ(writer.receive(), Integer(1));
  for (std::size_t at = 0; at < readers.size(); ++at)
    EXPECT_EQ(readers[at]->receive().items.size(), at < commands::Jobs::mostAtOnce ? 12 : 0) << at;
}

TEST_F(JobTest, AScriptsUndeclaredWriteFinishesAReadAndRestartsAWrite) {
  LocalClient& reader = start({"SMEMBERS big"});
  LocalClient& storer = start({"SUNIONSTORE both big other"});
  EXPECT_EQ(run(R"x(EVAL "redis.call('SET', 'a', 1); return redis.call('SADD', 'big', 'new')" 0)x"),
            Integer(1));
  EXPECT_EQ(reader.receive().items.size(), 12);
  finish();
  EXPECT_EQ(storer.receive(), Integer(25));
  const std::vector<Words> effects = {{"MULTI"},
                                      {"SET", "a", "1"},
                                      {"SADD", "big", "new"},
                                      {"EXEC"},
                                      {"SUNIONSTORE", "both", "big", "other"}};
  EXPECT_EQ(takeEffects(), effects);
}

TEST_F(JobTest, OneThatIsInterruptedAgainAndAgainRunsInOneGo) {
  LocalClient& storer = start({"SUNIONSTORE both big other"});
  for (int round = 0; round <= commands::Jobs::mostRestarts; ++round) {
    run(R"x(EVAL "return redis.call('SADD', 'big', 'm1')" 0)x");
    runSlice();
  }
  EXPECT_EQ(storer.receive(), Integer(24));
}

TEST_F(JobTest, ASourceThatExpiresMeanwhileGoesAfterTheWrite) {
  run("PEXPIRE big 10");
  takeEffects();
  LocalClient& storer = start({"SUNIONSTORE both big other"});
  advance(20ms);
  database().expireDue(1000);
  LocalClient& looker = start({"EXISTS big both"});
  EXPECT_TRUE(looker.silent());
  finish();
  EXPECT_EQ(storer.receive(), Integer(24));
  EXPECT_EQ(looker.receive(), Integer(1));
  EXPECT_EQ(takeEffects(), (std::vector<Words>{{"SUNIONSTORE", "both", "big", "other"}, {"DEL", "big"}}));
}

TEST_F(JobTest, ASourceThatAPauseHasOnlyHiddenGoesBeforeTheWrite) {
  using commands::Pause;
  run("SADD gone g");
  run("PEXPIRE gone 10");
  advance(20ms);
  takeEffects();
  LocalClient& storer = start({"SUNIONSTORE both big other big other gone"});
  engine().dispatcher().pause().set(Pause::Purpose::Aof, Pause::Scope::Writes);
  finish();
  engine().dispatcher().pause().set(Pause::Purpose::Aof, Pause::Scope::None);
  finish();
  EXPECT_EQ(storer.receive(), Integer(24));
  const std::vector<Words> effects = takeEffects();
  ASSERT_EQ(effects.size(), 4);
  EXPECT_EQ(effects[1], (Words{"DEL", "gone"}));
}

TEST_F(JobTest, ASortTakesAnExpiredKeyForMissingAndLeavesAsItsResult) {
  run("RPUSH l a a a");
  run("SET w_a 1 PX 10");
  advance(11ms);
  std::vector<Words> effects = {{"RPUSH", "l", "a", "a", "a"}, {"SET", "w_a", "1"}};
  takeEffects();
  LocalClient& sorter = start({"SORT l BY w_* GET w_* STORE l"});
  finish();
  EXPECT_EQ(sorter.receive(), Integer(3));
  for (const Words& effect : takeEffects()) effects.push_back(effect);
  EXPECT_EQ(contentsAfterReplay(effects), contentsAfterReplay({{"RPUSH", "l", "", "", ""}}));
}

TEST_F(JobTest, AMessageThatItCausesInsideAnotherCommandFollowsThatOnesReply) {
  run("SET brief 1 PX 10");
  advance(20ms);
  LocalClient& cache = start({"HELLO 3", "SUBSCRIBE __keyevent@0__:expired"});
  while (!cache.silent()) cache.receive();
  engine().pubSub().setKeyspaceEvents(commands::parseKeyspaceEvents("Ex").value_or(0));
  start({"SUNION big big big big big brief"});
  for (const char* line : {"MULTI", "PING", R"x(EVAL "return redis.call('DEL', 'big')" 0)x", "PING"})
    cache.run(line);
  const Resp replies = cache.run("EXEC");
  ASSERT_EQ(replies.items.size(), 3);
  EXPECT_EQ(replies.items[1], Integer(1));
  EXPECT_EQ(cache.receive(), (Push{Bulk("message"), Bulk("__keyevent@0__:expired"), Bulk("brief")}));
}

TEST_F(JobTest, AKeyThatExpiresUnderAReadIsHiddenAndRemovedLater) {
  run("PEXPIRE big 10");
  LocalClient& reader = start({"SMEMBERS big"});
  advance(20ms);
  database().expireDue(1000);
  EXPECT_EQ(run("EXISTS big"), Integer(0));
  finish();
  EXPECT_EQ(reader.receive().items.size(), 12);
  while (database().expireDue(1000)) {
  }
  EXPECT_EQ(database().keyspace().size(), 1);
}

TEST_F(JobTest, EvictionPassesItsKeyBy) {
  LocalClient& reader = start({"SMEMBERS big"});
  store::Evictor evictor(engine().store());
  evictor.setPolicy(store::EvictionPolicy::AllKeysRandom, 5);
  EXPECT_TRUE(evictor.evictOne());
  EXPECT_FALSE(evictor.evictOne());
  finish();
  EXPECT_EQ(reader.receive().items.size(), 12);
  EXPECT_TRUE(evictor.evictOne());
}

TEST_F(JobTest, AWriteTouchesWatchersAndWakesBlockedClientsAtItsEnd) {
  run(expandLine("ZADD ranks {# r}"));
  start({"ZUNIONSTORE copy 1 ranks"});
  LocalClient& watcher = start({"WATCH copy", "MULTI", "PING"});
  LocalClient& popper = start({"BZPOPMIN copy 0"});
  finish();
  EXPECT_EQ(popper.receive(), (Bulks{"copy", "r1", "1"}));
  watcher.send("EXEC");
  for (int queued = 0; queued < 3; ++queued) watcher.receive();
  EXPECT_EQ(watcher.receive(), nilArray);
}

TEST_F(JobTest, ABlockedClientWaitsForItsOtherKey) {
  run(expandLine("RPUSH target {t}"));
  LocalClient& mover = start({"BLMOVE source target LEFT RIGHT 0"});
  LocalClient& reader = start({"LRANGE target 0 -1"});
  EXPECT_EQ(run("RPUSH source last"), Integer(1));
  EXPECT_TRUE(mover.silent() && reader.silent());
  finish();
  EXPECT_EQ(reader.receive().items.size(), 12);
  EXPECT_EQ(mover.receive(), Bulk("last"));
}

TEST_F(JobTest, AWriteWaitsForAPauseAndIsRefusedIfTheServerHasBecomeAReplica) {
  using commands::Pause;
  commands::Dispatcher& dispatcher = engine().dispatcher();
  LocalClient& storer = start({"SUNIONSTORE both big other"});
  dispatcher.pause().set(Pause::Purpose::Failover, Pause::Scope::Writes);
  finish();
  EXPECT_TRUE(storer.silent());
  dispatcher.gate().obstacles().set(commands::Obstacle::ReadOnlyReplica, true, {"READONLY no"});
  dispatcher.pause().set(Pause::Purpose::Failover, Pause::Scope::None);
  finish();
  EXPECT_EQ(storer.receive(), Error("READONLY no"));
  EXPECT_TRUE(takeEffects().empty());
}

TEST_F(JobTest, AWriteThatNeedsOneSliceStillWaitsForAPauseThatCameBeforeThat) {
  using commands::Pause;
  start({"SUNIONSTORE early big"});
  ASSERT_TRUE(jobs().holdsBackBarrier(client.client()));
  start({"SUNIONSTORE first big"});
  start({"SUNIONSTORE second big"});
  sliceEvery(1000);
  // Both begin in the same round, which has a slice only for one.
  while (!database().peek("first")->exists()) runSlice();
  engine().dispatcher().pause().set(Pause::Purpose::Failover, Pause::Scope::Writes);
  finish();
  EXPECT_EQ(run("EXISTS second"), Integer(0));
  engine().dispatcher().pause().set(Pause::Purpose::Failover, Pause::Scope::None);
  finish();
  EXPECT_EQ(run("EXISTS second"), Integer(1));
}

TEST_F(JobTest, AReadIsTrackedWhenItReplies) {
  start({"SMEMBERS big"});
  start({"SADD big new"});
  LocalClient& cache = start({"HELLO 3", "CLIENT TRACKING ON OPTIN", "CLIENT CACHING YES", "SMEMBERS big"});
  finish();
  Resp reply = ok;
  while (reply.kind != '~') reply = cache.receive();
  EXPECT_TRUE(cache.silent());
  run("SADD big newer");
  EXPECT_EQ(cache.receive(), (Push{Bulk("invalidate"), Bulks{"big"}}));
}

TEST_F(JobTest, ItCountsOnceAndKeepsToTheModeOfReplies) {
  const store::Counters& counters = engine().store().environment().counters;
  const std::uint64_t commands = engine().dispatcher().counters().commands;
  engine().diagnostics().setSlowLogLimits(0, 10);
  LocalClient& reader = start({"CLIENT REPLY SKIP", "SUNION big missing", "PING"});
  finish();
  EXPECT_EQ(reader.receive(), Simple("PONG"));
  EXPECT_EQ(counters.hits, 1);
  EXPECT_EQ(counters.misses, 1);
  EXPECT_EQ(engine().dispatcher().counters().commands, commands + 3);
  EXPECT_EQ(run("SLOWLOG LEN"), Integer(3));
}

TEST_F(JobTest, TheOutputLimitEndsItEarly) {
  engine().clients().setOutputLimits({.normal = {.hard = 50}});
  LocalClient& reader = start({"SMEMBERS big"});
  finish();
  EXPECT_EQ(reader.client().state, Client::State::Killed);
  EXPECT_EQ(reader.client().outputSize(), 0);
  EXPECT_FALSE(jobs().any());
}

TEST_F(JobTest, ABarrierStopsWaitingForAWriteThatIsPaused) {
  start({"SUNIONSTORE copy big"});
  ASSERT_TRUE(jobs().holdsBackBarrier(client.client()));
  engine().clients().postpone(client.client());
  engine().dispatcher().pause().set(commands::Pause::Purpose::Failover, commands::Pause::Scope::Writes);
  finish();
  EXPECT_TRUE(client.client().running());
}

TEST_F(JobTest, FinishingAllOverridesASlowAofAndWakesThoseWhoWaited) {
  run(expandLine("RPUSH target {t}"));
  LocalClient& mover = start({"BLMOVE source target LEFT RIGHT 0"});
  start({"LRANGE target 0 -1"});
  run("RPUSH source last");
  LocalClient& storer = start({"SUNIONSTORE copy big"});
  engine().dispatcher().pause().set(commands::Pause::Purpose::Aof, commands::Pause::Scope::Writes);
  jobs().finishAll();
  EXPECT_EQ(storer.receive(), Integer(12));
  finish();
  EXPECT_EQ(mover.receive(), Bulk("last"));
}

TEST_F(JobTest, ABarrierWaitsOnlyForTheWritesBeforeIt) {
  start({"SMEMBERS other"});
  EXPECT_FALSE(jobs().holdsBackBarrier(client.client()));
  LocalClient& earlier = start({"SUNIONSTORE first big"});
  EXPECT_TRUE(jobs().holdsBackBarrier(client.client()));
  start({"SUNIONSTORE second big"});
  while (earlier.silent()) runSlice();
  EXPECT_FALSE(jobs().holdsBackBarrier(client.client()));
  EXPECT_EQ(run("EXISTS first second"), Integer(1));
  jobs().finishAll();
  EXPECT_EQ(run("EXISTS first second"), Integer(2));
}

}  // namespace
}  // namespace dictum::test
