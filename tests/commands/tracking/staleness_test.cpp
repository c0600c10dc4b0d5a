// Each way in which a key's value can change, and the bounds on the table of tracked keys.

#include <cstdint>
#include <deque>
#include <string>
#include <utility>

#include "commands/core/dispatcher.hpp"
#include "store/types/hash/field_expiry.hpp"
#include "tests/commands/tracking/tracking_test.hpp"

namespace dictum::test {

namespace {

class Invalidation : public TrackingTest {
 protected:
  Invalidation() { cache.run("CLIENT TRACKING on"); }

  store::Database& database() { return engine().store().database(0); }
  void readMany(int count) {
    Words request = {"MGET"};
    for (int i = 0; i < count; ++i) request.push_back("key" + std::to_string(i));
    cache.runWords(request);
  }
  /// Takes the messages of as many sweeps as may report the same key.
  Messages messagesOfSweeps() {
    runCron();
    Messages first = messages();
    for (int sweep = 0; sweep < 2; ++sweep) {
      advance(1ms);
      runCron();
    }
    EXPECT_EQ(messages(), none);
    return first;
  }
};

TEST_F(Invalidation, FollowsAKeyThatIsMovedOrCopied) {
  for (const auto& [line, changed] : {std::pair{"RENAME a b", invalidations({"a", "b"})},
                                      {"COPY a b", invalidations({"b"})},
                                      {"COPY a b DB 1", invalidations({"b"})},
                                      {"MOVE a 1", invalidations({"a"})}}) {
    run("SET a 1");
    run("DEL b");
    messages();
    cache.run("MGET a b");
    run(line);
    EXPECT_EQ(Resp('*', "", messages()).sorted(), Resp('*', "", changed).sorted()) << line;
  }
}

TEST_F(Invalidation, FollowsTheStateOfAStreamsGroups) {
  run("XADD s 1 f v");
  for (const char* line : {"XGROUP CREATE s g 0", "XREADGROUP GROUP g c STREAMS s >", "XCLAIM s g d 0 1",
                           "XACK s g 1", "XSETID s 5", "XGROUP DESTROY s g"}) {
    cache.run("XINFO STREAM s FULL");
    run(line);
    EXPECT_EQ(messages(), invalidations({"s"})) << line;
  }
}

TEST_F(Invalidation, FollowsExpiryAndEviction) {
  run("SET brief 1 PX 5");
  run("HSET h kept 1");
  run("HSETEX h PX 5 FIELDS 1 brief 1");
  run("SET evicted 1");
  cache.run("EXISTS brief h evicted");
  advance(6ms);
  while (database().expireDue(100)) continue;
  while (store::expireDueFields(database(), 100)) continue;
  database().evict(database().keyspace().keys().find("evicted"));
  EXPECT_EQ(messages(), invalidations({"brief", "h", "evicted"}));
}

TEST_F(Invalidation, OfEverythingFollowsAFlushOrASwap) {
  for (const char* line : {"FLUSHALL", "FLUSHDB SYNC", "SWAPDB 0 1"}) {
    cache.run("GET k");
    run(line);
    run("SET k 1");
    EXPECT_EQ(messages(), Messages{invalidateAll()}) << line;
  }
  run("SWAPDB 1 1");
  EXPECT_EQ(messages(), none);
}

TEST_F(Invalidation, FollowsAReadThatComesAfterAFlushInOneTransaction) {
  for (const char* line : {"MULTI", "FLUSHALL", "GET k"}) cache.run(line);
  EXPECT_EQ(cache.run("EXEC"), (Array{ok, null}));
  run("SET k 1");
  EXPECT_EQ(messages(), (Messages{invalidateAll(), invalidate({"k"})}));
}

TEST_F(Invalidation, FollowsAKeyThatAPauseOnlyHides) {
  run("SET k 1 PX 5");
  run("SET later 1 PX 500");
  cache.run("MGET k later");
  run("CLIENT PAUSE 1000 WRITE");
  advance(6ms);
  EXPECT_EQ(messagesOfSweeps(), invalidations({"k"}));

  EXPECT_EQ(cache.run("GET k"), null);
  runCron();
  EXPECT_EQ(messages(), none);
  run("CLIENT UNPAUSE");
  while (database().expireDue(100)) continue;
  EXPECT_EQ(run("DBSIZE"), Integer(1));
}

TEST_F(Invalidation, FollowsAHiddenKeyThatItsPrimaryRevivesForAWhile) {
  run("SET k 1 PX 5");
  environment().hold(store::Hold::Replica, true);
  advance(6ms);
  EXPECT_EQ(messagesOfSweeps(), none);
  environment().replaying = true;
  run("PEXPIRE k 50");
  environment().replaying = false;
  EXPECT_EQ(cache.run("GET k"), Bulk("1"));
  advance(51ms);
  EXPECT_EQ(messagesOfSweeps(), invalidations({"k"}));
}

TEST_F(Invalidation, FollowsEachFieldThatAReplicaOnlyHides) {
  for (const int fields : {3, 600}) {
    environment().hold(store::Hold::Replica, false);
    const std::string key = "h" + std::to_string(fields);
    for (int field = 0; field < fields; ++field) runWords({"HSET", key, std::to_string(field), "v"});
    run("HPEXPIRE " + key + " 10 FIELDS 1 0");
    run("HPEXPIRE " + key + " 30 FIELDS 1 1");
    environment().hold(store::Hold::Replica, true);

    for (const int hidden : {1, 2}) {
      EXPECT_EQ(cache.run("HEXISTS " + key + ' ' + std::to_string(hidden - 1)), Integer(1));
      EXPECT_EQ(messagesOfSweeps(), none);
      advance(15ms);
      EXPECT_EQ(messagesOfSweeps(), invalidations({key}));
    }
  }
}

TEST_F(Invalidation, KeepsTheTableWithinItsLimit) {
  std::int64_t limit = 600;
  tracking().followKeyLimit(limit);
  readMany(700);
  EXPECT_EQ(tracking().keys().size(), 600U);
  EXPECT_EQ(messages().size(), 100U);

  limit = 10;
  EXPECT_TRUE(tracking().doBackgroundWork());
  runCron();
  EXPECT_EQ(tracking().keys().size(), 10U);
  EXPECT_EQ(tracking().keys().readerCount(), 10U);
  EXPECT_EQ(messages().size(), 590U);
}

TEST_F(Invalidation, ByTheLimitIsNotDroppedWithAReply) {
  const std::int64_t limit = 1;
  tracking().followKeyLimit(limit);
  for (const char* line : {"GET a", "CLIENT REPLY OFF", "GET b", "GET c"}) cache.send(line);
  EXPECT_EQ(cache.receive(), null);
  EXPECT_EQ(messages().size(), 2U);
}

/// If the AOF cannot be written, an error takes the place of all that a unit calls its reply.
TEST_F(Invalidation, OfEverythingIsNoPartOfTheFlushsReply) {
  struct : commands::EffectSink {
    void write(const commands::Unit& unit) override {
      reply = unit.author->output.view().substr(unit.replyStart);
    }
    std::string reply;
  } aof;
  engine().dispatcher().effects().attach(aof, commands::Audience::Aof);
  EXPECT_EQ(cache.run("FLUSHALL"), ok);
  EXPECT_EQ(aof.reply, "+OK\r\n");
  EXPECT_EQ(messages(), Messages{invalidateAll()});

  for (const char* line : {"CLIENT REPLY SKIP", "FLUSHALL"}) cache.send(line);
  EXPECT_EQ(aof.reply, "");
  EXPECT_EQ(messages(), Messages{invalidateAll()});
  engine().dispatcher().effects().detach(aof);
}

TEST_F(Invalidation, LeavesALargeTableToBeFreedInSlices) {
  readMany(3000);
  run("FLUSHALL");
  EXPECT_EQ(tracking().keys().size(), 0U);
  EXPECT_TRUE(tracking().doBackgroundWork());
  runCron();
  EXPECT_FALSE(tracking().doBackgroundWork());
}

TEST_F(Invalidation, ReachesEveryReaderAndForgetsThoseThatHaveGone) {
  cache.run("GET k");
  for (int visit = 0; visit < 200; ++visit) {
    LocalClient visitor = connect();
    visitor.run("CLIENT TRACKING on");
    visitor.run("GET k");
  }
  EXPECT_LT(tracking().keys().readerCount(), 10U);

  std::deque<LocalClient> readers;
  for (int count = 0; count < 40; ++count) {
    readers.emplace_front(engine()).run("HELLO 3");
    readers.front().run("CLIENT TRACKING on");
  }
  for (LocalClient& reader : readers) reader.run("MGET k k");
  run("SET k 1");
  EXPECT_EQ(messages(), invalidations({"k"}));
  for (LocalClient& reader : readers) EXPECT_EQ(messages(reader), invalidations({"k"}));
  EXPECT_EQ(tracking().keys().readerCount(), 0U);
}

}  // namespace

}  // namespace dictum::test
