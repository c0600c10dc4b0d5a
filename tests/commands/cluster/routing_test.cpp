// Where requests are sent. The errors, and which one wins, are those of a cluster of Redis 8.8.

#include "tests/commands/cluster/fixture.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {
namespace {

using SlotRouting = ClusterNode;

TEST_F(SlotRouting, ServesOnlyRequestsWhoseKeysShareOneOfItsSlots) {
  expectErrors({{"GET b", none},
                {"MSET b 1 {b}1 a", none},
                {"GET a", movedA},
                {"MGET a {a}1", movedA},
                {"OBJECT ENCODING a", movedA},
                {"XREAD STREAMS a 0", movedA},
                {"LMPOP 1 a LEFT", movedA},
                {"WATCH a", movedA},
                {"SSUBSCRIBE a", movedA},
                {"SPUBLISH a x", movedA},
                {"MGET b c", crossSlot},
                {"MGET a b", crossSlot},
                {"RENAME b c", crossSlot},
                {"SORT b STORE c", crossSlot},
                {"ZUNIONSTORE b 1 c", crossSlot},
                {"SSUBSCRIBE b c", crossSlot},
                {"ZUNIONSTORE a 3 b c", "ERR syntax error"},
                {"EVAL x 3 a", "ERR Number of keys can't"},
                {"GET a b", "ERR wrong number"},
                {"SUNSUBSCRIBE a", none},
                {"PUBLISH a x", none},
                {"DBSIZE", none}});
  client.client().peer.tls = true;
  EXPECT_EQ(run("GET a"), Error("MOVED 15495 other:4"));
}

TEST_F(SlotRouting, ChecksRightsBeforeTheSlotAndTheSlotBeforeObstacles) {
  commands::Obstacles& obstacles = engine().dispatcher().gate().obstacles();
  obstacles.raise(commands::Obstacle::ReadOnlyReplica, {"READONLY"});
  expectErrors({{"SET a 1", movedA}, {"SET b 1", "READONLY"}});
  expectErrors({{"ACL SETUSER u on nopass +get ~a ~b; AUTH u x; GET b", none},
                {"GET a", movedA},
                {"GET c", "NOPERM"},
                {"GET {a}1", "NOPERM"}});
}

TEST_F(SlotRouting, KeepsSortsPatternsWithinTheSlotOfItsKey) {
  expectErrors({{"SORT b BY {b}* GET # GET b GET {b}*->f", none},
                {"SORT b BY nosort", none},
                {"SORT b BY x*", "ERR BY option of SORT denied in Cluster mode"},
                {"SORT_RO b GET {c}*", "ERR GET option of SORT denied in Cluster mode"}});
}

TEST_F(SlotRouting, KeepsPlainRequestsOnTheQuickPath) {
  const auto isQuick = [this](const Words& texts) {
    const std::vector<std::string_view> words(texts.begin(), texts.end());
    return engine().dispatcher().gate().isOpenFor(client.client(),
                                                  {engine().table().resolve(words), commands::Names(words)});
  };
  for (const char* line : {"GET b", "SET b 1", "MGET b {b}1", "PING", "EVAL x 1 b"})
    EXPECT_TRUE(isQuick(wordsOf(line))) << line;
  becomeReplica();
  run("READONLY");
  EXPECT_TRUE(isQuick({"GET", "b"}));
}

TEST_F(SlotRouting, ChecksATransactionAsItIsQueuedAndAgainAtExec) {
  expectErrors({{"MULTI; GET a", movedA},
                {"EXEC", aborted},
                {"MULTI; GET b; GET c", none},
                {"EXEC", crossSlot},
                {"EXEC", "ERR EXEC without MULTI"},
                {"WATCH b; MULTI; GET c; PING; EXEC", none},
                {"MULTI; SET b 1", none}});
  setSlot(slotOfB, {other});
  expectErrors({{"EXEC", "MOVED 3300 other:3"}});
  EXPECT_EQ(run("DBSIZE"), Integer(0));
}

TEST_F(SlotRouting, SendsRequestsForMissingKeysToTheTargetOfAMigration) {
  run("MSET b 1 {b}due 1");
  run("PEXPIRE {b}due 1");
  advance(2ms);
  setSlot(slotOfB, {me, other});
  constexpr std::string_view ask = "ASK 3300 other:3";
  expectErrors({{"GET b", none},
                {"SET {b}1 1", ask},
                {"ASKING; GET {b}1", ask},
                {"SET {b}due 2", ask},
                {"MGET {b}1 {b}2", ask},
                {"MGET b {b}1", tryAgain},
                {"BLPOP {b}1 0", ask},
                {"SPUBLISH {b}1 x", none},
                {R"lua(EVAL "return redis.call('get','{b}1')" 1 b)lua", notLocal},
                {R"lua(EVAL "return redis.call('mget','b','{b}1')" 1 b)lua",
                 "ERR Unable to execute command 'mget' in script because undeclared keys were accessed"},
                {"MULTI; GET b", none}});
  setSlot(slotOfB, {me});
  connect().run("DEL b");
  setSlot(slotOfB, {me, other});
  expectErrors({{"EXEC", ask}});
}

TEST_F(SlotRouting, ServesASlotThatItImportsForOneRequestAfterAsking) {
  setSlot(slotOfA, {.owner = other, .importing = true});
  expectErrors({{"GET a", movedA},
                {"ASKING; GET a", none},
                {"GET a", movedA},
                {"ASKING; ASKING; MGET a a", none},
                {"ASKING; MGET a {a}1", tryAgain},
                {"ASKING; PING; GET a", movedA},
                {"ASKING; NOSUCH; GET a", movedA},
                {"ASKING; RESET; GET a", movedA},
                {"ASKING; GET foo", "MOVED 12182"},
                {"ASKING; MULTI; GET a; GET a; EXEC", none},
                {"GET a", movedA},
                {"ASKING; MULTI; GET a; GET {a}1; EXEC", tryAgain},
                {"MULTI; ASKING; GET a; EXEC", aborted},
                {"MULTI; ASKING; EXEC; GET a", movedA},
                {"RESTORE a 0 x", movedA},
                {"RESTORE-ASKING a 0 x", "ERR DUMP payload"},
                {R"lua(ASKING; EVAL "return redis.call('set','a',1)" 1 a)lua", none},
                {"ASKING; SET {a}1 1; ASKING; MGET a {a}1", none}});
}

TEST_F(SlotRouting, AReplicaServesReadsOfItsPrimarysSlotsAfterReadonly) {
  becomeReplica();
  constexpr std::string_view moved = "MOVED 3300 primary:5";
  expectErrors({{"GET b", moved},
                {R"lua(EVAL "return redis.call('get','b')" 0)lua", notLocal},
                {"SPUBLISH b x", none},
                {"READONLY; GET b", none},
                {"MULTI; MGET b {b}1; EXEC", none},
                {"SET b 1", moved},
                {"GET a", movedA},
                {R"lua(EVAL "return redis.call('get','b')" 1 b)lua", none},
                {R"(EVAL "#!lua\nreturn 1" 1 b)", moved},
                {R"(EVAL "#!lua flags=no-writes\nreturn 1" 1 b)", none},
                {"READWRITE; GET b", moved},
                {"READONLY; RESET; GET b", moved}});
  run("READONLY");
  EXPECT_TRUE(contains(run("CLIENT INFO").text, " flags=r "));
}

TEST_F(SlotRouting, ServesWhatTheOptionsAllowWhileTheClusterIsDown) {
  auto queued = connect();
  queued.run("MULTI");
  queued.run("SET b 1");
  table.down = true;
  table.slots[0] = {};
  applyTable();
  expectErrors(
      {{"GET a", down},
       {"GET ''", unassigned},
       {"MGET '' b", crossSlot},
       {"SPUBLISH b x", none},
       {"PING", none},
       {R"lua(EVAL "return redis.call('get','b')" 0)lua", "ERR Script attempted to execute a command while"},
       {R"lua(EVAL "return redis.call('get','')" 0)lua",
        "ERR Script attempted to access a slot not served"}});
  EXPECT_EQ(run("SET b 1"), Error(std::string(down)));

  table.allowReadsWhenDown = true;
  table.allowShardChannelsWhenDown = false;
  applyTable();
  constexpr std::string_view onlyReads = "CLUSTERDOWN The cluster is down and only accepts read commands";
  expectErrors({{"GET b", none},
                {"GET a", movedA},
                {"SET a 1", onlyReads},
                {"SPUBLISH b x", down},
                {R"(EVAL "#!lua\nreturn 1" 1 b)", onlyReads},
                {R"lua(EVAL "return redis.call('set','b',1)" 1 b)lua",
                 "ERR Script attempted to execute a write command"}});
  // Redis runs this, though the write may be lost.
  EXPECT_EQ(queued.run("EXEC"), Error(std::string(onlyReads)));
}

TEST_F(SlotRouting, HoldsAScriptThatDeclaresFlagsToOneSlot) {
  constexpr std::string_view twoSlots =
      "ERR Script attempted to access keys that do not hash to the same slot";
  constexpr std::string_view noCluster = "ERR Can not run script on cluster, 'no-cluster' flag is set.";
  run(R"lua(FUNCTION LOAD "#!lua name=l\nlocal function f() return redis.call('get','c') end redis.register_function('f',f) redis.register_function{function_name='g',callback=f,flags={'no-cluster'}}")lua");
  expectErrors(
      {{R"lua(EVAL "return redis.call('get','c')" 1 b)lua", none},
       {R"lua(EVAL "return redis.call('get','a')" 0)lua", notLocal},
       {R"lua(EVAL "return redis.call('mget','b','c')" 0)lua", "ERR Command 'mget' in script attempted"},
       {R"lua(EVAL "#!lua\nreturn redis.call('get','c')" 1 b)lua", twoSlots},
       {R"lua(EVAL "#!lua\nredis.call('get','b') redis.call('get','c')" 0)lua", twoSlots},
       {R"lua(EVAL "#!lua flags=allow-cross-slot-keys\nredis.call('get','c')" 1 b)lua", none},
       {R"(EVAL "#!lua flags=allow-cross-slot-keys\nreturn 1" 2 b c)", crossSlot},
       {R"(EVAL_RO "#!lua flags=no-cluster\nreturn 1" 0)", noCluster},
       {"FCALL f 1 a", movedA},
       {"FCALL f 1 b", twoSlots},
       {"FCALL g 0", noCluster},
       {"MULTI; GET b; FCALL f 0", none}});
  EXPECT_TRUE(run("EXEC")[1].text.starts_with(twoSlots));
  EXPECT_EQ(run("FCALL f 0"), nil);
}

TEST_F(SlotRouting, RedirectsBlockedRequestsOnceTheirSlotHasGone) {
  auto onB = connect();
  auto onC = connect();
  auto reader = connect();
  onB.send("BLPOP b 0");
  onC.send("BLPOP c 0");
  reader.run("READONLY");
  reader.send("XREAD BLOCK 0 STREAMS c $");
  setSlot(slotOfB, {me, other});
  EXPECT_TRUE(onB.silent());
  setSlot(slotOfB, {other});
  EXPECT_EQ(onB.receive(), Error("MOVED 3300 other:3"));
  EXPECT_TRUE(onC.silent());

  becomeReplica();
  EXPECT_EQ(onC.receive(), Error("MOVED 7365 primary:5"));
  EXPECT_TRUE(reader.silent());
  table.down = true;
  applyTable();
  EXPECT_EQ(reader.receive(), Error(std::string(down)));
}

TEST_F(SlotRouting, ServesARequestThatBlockedAfterAsking) {
  setSlot(slotOfA, {.owner = other, .importing = true});
  auto waiter = connect();
  waiter.run("ASKING");
  waiter.send("BLPOP a 0");
  expectErrors({{"ASKING; RPUSH a x", none}});
  EXPECT_EQ(waiter.receive(), Bulks({"a", "x"}));
  EXPECT_EQ(waiter.run("GET a"), Error(std::string(movedA)));
}

TEST_F(SlotRouting, RoutesAPostponedRequestWhenItsPauseEnds) {
  setSlot(slotOfA, {.owner = other, .importing = true});
  auto writer = connect();
  auto asker = connect();
  run("CLIENT PAUSE 1000 WRITE");
  writer.send("SET b 1");
  asker.run("ASKING");
  asker.send("SET a 1");
  setSlot(slotOfB, {other});
  run("CLIENT UNPAUSE");
  EXPECT_EQ(writer.receive(), Error("MOVED 3300 other:3"));
  EXPECT_EQ(asker.receive(), ok);
}

/// The client's job has pinned `b`, and will delete it at the end, as MIGRATE does.
class SlotRoutingBesideAJob : public ClusterNode {
 protected:
  void SetUp() override {
    using namespace commands;
    static constexpr Handler slowDelete = [](Call& call) -> Status {
      if (call.isLong(100)) return call.runAsJob();
      call.pace(100);
      call.commit();
      auto key = call.db.write(call.args.read<Key>());
      key->erase();
      key.changed();
      return call.reply.ok();
    };
    static constexpr Command rows[] = {{"slowdel", slowDelete, Arity{2}, Write, firstKey, "key", ""}};
    engine().table().add(Group::Generic, rows);
    run("SET b 1 PX 100");
    sliceEvery(10);
    client.leaveJobsAlone();
    client.send("SLOWDEL b");
    ASSERT_TRUE(client.silent());
  }
  void finishJob() {
    while (runSlice()) {
    }
  }
};

TEST_F(SlotRoutingBesideAJob, RedirectsTheJobIfItsSlotGoesBeforeItWrites) {
  setSlot(slotOfB, {other});
  finishJob();
  EXPECT_EQ(client.receive(), Error("MOVED 3300 other:3"));
  EXPECT_EQ(run("DBSIZE"), Integer(1));
}

TEST_F(SlotRoutingBesideAJob, KeepsWritesFromTheTargetUntilItEndsThoughTheKeyHasExpired) {
  setSlot(slotOfB, {me, other});
  auto plain = connect();
  auto script = connect();
  auto transaction = connect();
  const auto writers = {&plain, &script, &transaction};
  for (LocalClient* writer : writers) writer->leaveJobsAlone();
  advance(200ms);
  plain.send("SET b 2");
  script.send(R"lua(EVAL "return redis.call('set','b',2)" 1 b)lua");
  transaction.run("MULTI");
  EXPECT_EQ(transaction.run("SET b 2"), Simple("QUEUED"));
  transaction.send("EXEC");
  for (LocalClient* writer : writers) ASSERT_TRUE(writer->silent());
  finishJob();
  EXPECT_EQ(client.receive(), ok);
  for (LocalClient* writer : writers) EXPECT_EQ(writer->receive(), Error("ASK 3300 other:3"));
}

TEST_F(SlotRoutingBesideAJob, RefusesAScriptsWriteToAnUndeclaredKeyThatMayBeOnItsWay) {
  setSlot(slotOfB, {me, other});
  auto script = connect();
  script.leaveJobsAlone();
  EXPECT_EQ(script.run(R"lua(EVAL "return redis.call('get','b')" 0)lua"), Bulk("1"));
  EXPECT_TRUE(script.run(R"lua(EVAL "return redis.call('del','b')" 0)lua").text.starts_with(notLocal));
  finishJob();
  EXPECT_EQ(client.receive(), ok);
}

TEST_F(SlotRouting, UnsubscribesFromTheShardChannelsOfASlotThatLeavesTheShard) {
  auto subscriber = connect();
  for (const char* request : {"SSUBSCRIBE b", "SSUBSCRIBE c", "SUBSCRIBE b"}) subscriber.run(request);
  setSlot(slotOfB, {other});
  EXPECT_EQ(subscriber.receive(), (Array{Bulk("sunsubscribe"), Bulk("b"), Integer(1)}));
  becomeReplica();
  EXPECT_TRUE(subscriber.silent());
  EXPECT_EQ(run("PUBSUB SHARDCHANNELS"), Bulks({"c"}));
  EXPECT_EQ(run("PUBSUB CHANNELS"), Bulks({"b"}));
}

TEST_F(SlotRouting, SendsMessagesOnTheBusAndNotAsEffects) {
  auto subscriber = connect();
  subscriber.run("SUBSCRIBE a");
  EXPECT_EQ(effectsOf("PUBLISH a 1"), "");
  EXPECT_EQ(effectsOf("SPUBLISH b 2"), "");
  EXPECT_EQ(subscriber.receive(), Bulks({"message", "a", "1"}));
  EXPECT_EQ(sentOnBus, (Words{"all a 1", "shard b 2"}));
}

TEST_F(SlotRouting, HasOneDatabaseAndLeavesNodesToTheServer) {
  expectErrors(
      {{"SELECT 0", none},
       {"SELECT 1", "ERR SELECT is not allowed in cluster mode"},
       {"SELECT x", "ERR value is not an integer"},
       {"MOVE b 1", "ERR MOVE is not allowed in cluster mode"},
       {"SWAPDB 0 0", "ERR SWAPDB is not allowed in cluster mode"},
       {"CLUSTER MIGRATION IMPORT 1 2", "ERR Dictum does not support atomic slot migration"},
       {"CLUSTER MIGRATESLOTS SLOTSRANGE 1 2 NODE n", "ERR Dictum does not support atomic slot migration"},
       {"TRIMSLOTS RANGES 1 2 3", "ERR Dictum does not support atomic slot migration"}});
  EXPECT_EQ(run("HELLO").field("mode"), Bulk("cluster"));
  EXPECT_EQ(run("CLUSTER MYID"), Bulk("myid"));
  EXPECT_EQ(run("CLUSTER HELP")[3], Simple("ADDSLOTS slot [slot ...]"));
}

}  // namespace
}  // namespace dictum::test
