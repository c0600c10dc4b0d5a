#include "commands/engine.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {

class Transaction : public CommandTest {
 protected:
  using Requests = std::initializer_list<std::string_view>;

  void queue(Requests requests) {
    run("MULTI");
    for (const std::string_view request : requests) run(request);
  }
  Resp execute(Requests requests) {
    queue(requests);
    return run("EXEC");
  }
  bool commits() { return !execute({"PING"}).isNull(); }

  /// Whether a watch on `k` outlasts what another client does, starting from empty databases.
  bool watchSurvives(Requests before, Requests meanwhile) {
    auto other = connect();
    other.run("FLUSHALL");
    for (const std::string_view request : before) other.run(request);
    run("WATCH k");
    for (const std::string_view request : meanwhile) other.run(request);
    return commits();
  }
};

TEST_F(Transaction, NothingRunsBeforeExec) {
  run("MULTI");
  EXPECT_EQ(run("SET k v"), Simple("QUEUED"));
  EXPECT_EQ(connect().run("GET k"), nil);
  EXPECT_EQ(run("DISCARD"), ok);
  EXPECT_EQ(run("GET k"), nil);
}

TEST_F(Transaction, ARefusedCommandAbortsItButAFailedOneDoesNot) {
  EXPECT_EQ(execute({"SET k v", "GET", "SET l v"}),
            Error("EXECABORT Transaction discarded because of previous errors."));
  EXPECT_EQ(run("DBSIZE"), Integer(0));
  EXPECT_EQ(execute({"SET k v", "INCR k", "GET k"}),
            (Array{ok, Error("ERR value is not an integer or out of range"), Bulk("v")}));
}

TEST_F(Transaction, AReplyHasTheSameShapeInsideAsOutside) {
  for (const char* request : {"HSET h f v", "SADD s m", "ZADD z 1.5 m", "RPUSH l e", "XADD x 1-1 f v"})
    ASSERT_FALSE(run(request).isError()) << request;
  for (const char* hello : {"HELLO 2", "HELLO 3"}) {
    run(hello);
    for (const char* request : {"GET missing", "HGETALL h", "SMEMBERS s", "ZSCORE z m",
                                "ZRANGE z 0 -1 WITHSCORES", "LPOP missing 2", "HRANDFIELD h 1 WITHVALUES",
                                "XREAD STREAMS x 0", "SCAN 0", "KEYS *", "GET h", "HELLO", "UNSUBSCRIBE"}) {
      const Resp outside = run(request);
      EXPECT_EQ(execute({"PING", request}), (Array{Simple("PONG"), outside})) << request;
    }
  }
}

TEST_F(Transaction, NothingBlocksInside) {
  EXPECT_EQ(execute({"BLPOP l 0", "BZPOPMIN z 0"}), (Array{nilArray, nilArray}));
}

TEST_F(Transaction, AWaiterSeesOnlyItsEnd) {
  auto waiter = connect();
  waiter.send("BLPOP l 0");
  queue({"RPUSH l a", "LPOP l", "RPUSH l b"});
  EXPECT_EQ(effectsOf("EXEC"), "MULTI; RPUSH l a; LPOP l; RPUSH l b; EXEC; LPOP l");
  EXPECT_EQ(waiter.receive(), (Bulks{"l", "b"}));
}

TEST_F(Transaction, ItsEffectsAreWrappedOnlyIfThereAreSeveral) {
  queue({"GET k", "DEL k"});
  EXPECT_EQ(effectsOf("EXEC"), "");
  queue({"GET k", "SET k v"});
  EXPECT_EQ(effectsOf("EXEC"), "SET k v");
  queue({"PEXPIRE k 5", "INCR k", "SELECT 2", "INCR n"});
  EXPECT_EQ(effectsOf("EXEC"), "MULTI; PEXPIREAT k 1700000000005; SELECT 2; INCR n; EXEC");
}

TEST_F(Transaction, AnyWriteToAWatchedKeyStopsIt) {
  EXPECT_FALSE(watchSurvives({"SET k v"}, {"SET k v"}));
  EXPECT_FALSE(watchSurvives({}, {"SET k v", "DEL k"}));
  EXPECT_FALSE(watchSurvives({"SET k v"}, {"EXPIRE k 100"}));
  EXPECT_FALSE(watchSurvives({"SET k v"}, {"RENAME k l"}));
  EXPECT_FALSE(watchSurvives({"SET l v"}, {"COPY l k"}));
  EXPECT_FALSE(watchSurvives({"SELECT 1", "SET k v"}, {"MOVE k 0"}));
  EXPECT_TRUE(
      watchSurvives({"SET k v"}, {"GET k", "SETNX k w", "INCR k", "RENAME k k", "SELECT 1", "SET k v"}));
}

TEST_F(Transaction, AFlushOrSwapStopsItIfTheKeyIsInvolved) {
  EXPECT_FALSE(watchSurvives({"SET k v"}, {"FLUSHDB"}));
  EXPECT_FALSE(watchSurvives({"SET k v"}, {"SELECT 1", "FLUSHALL"}));
  EXPECT_FALSE(watchSurvives({"SET k v"}, {"SWAPDB 0 1", "SWAPDB 0 1"}));
  EXPECT_FALSE(watchSurvives({"SELECT 1", "SET k v"}, {"SWAPDB 1 0"}));
  EXPECT_TRUE(watchSurvives({"SET l v"}, {"SWAPDB 0 1", "FLUSHALL"}));
  EXPECT_TRUE(watchSurvives({"SET k v"}, {"SWAPDB 1 2", "SELECT 1", "FLUSHDB"}));
}

TEST_F(Transaction, AWatchedKeyThatExpiresStopsItWhetherRemovedOrNot) {
  for (const char* meanwhile : {"PING", "GET k", "FLUSHALL", "CLIENT PAUSE 100 WRITE"}) {
    run("SET k v PX 10");
    run("WATCH k");
    advance(11ms);
    connect().run(meanwhile);
    EXPECT_FALSE(commits()) << meanwhile;
  }
}

TEST_F(Transaction, AKeyThatHadExpiredBeforeTheWatchIsJustMissing) {
  run("SET k v PX 10");
  run("CLIENT PAUSE 100 WRITE");
  advance(11ms);
  run("WATCH k");
  run("CLIENT UNPAUSE");
  EXPECT_EQ(run("DEL k"), Integer(0));
  EXPECT_TRUE(commits());
}

TEST_F(Transaction, WatchesEndWithItAndWithTheConnection) {
  const store::WatchedKeys& watched = engine().store().database(0).watched();
  for (const char* ending : {"EXEC", "DISCARD", "RESET", "EXEC extra"}) {
    run("WATCH a b a");
    run("MULTI");
    EXPECT_EQ(watched.size(), 2);
    run(ending);
    EXPECT_TRUE(watched.empty()) << ending;
  }
  connect().run("WATCH k");
  EXPECT_TRUE(watched.empty());
}

}  // namespace dictum::test
