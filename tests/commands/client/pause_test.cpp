#include "commands/engine.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {

class ClientPause : public CommandTest {
 protected:
  LocalClient other = connect();
};

TEST_F(ClientPause, OfAllHoldsEveryCommandUntilItsTimeIsOver) {
  EXPECT_EQ(run("CLIENT PAUSE 100"), ok);
  other.send("PING");
  advance(99ms);
  EXPECT_TRUE(other.silent());
  advance(1ms);
  EXPECT_EQ(other.receive(), Simple("PONG"));
}

TEST_F(ClientPause, OfNoTimeHoldsNothing) {
  run("CLIENT PAUSE 0");
  EXPECT_EQ(run("SET k v"), ok);
}

TEST_F(ClientPause, OfWritesHoldsWhatMayHaveEffectsAndAllBehindIt) {
  for (const char* request : {"SET k v", "PUBLISH c hi", "GETEX k", "FLUSHALL"}) {
    run("CLIENT PAUSE 100 WRITE");
    other.send(request);
    other.send("PING");
    EXPECT_TRUE(other.silent()) << request;
    EXPECT_FALSE(run("GET k").isError());
    EXPECT_EQ(run("CLIENT UNBLOCK 2"), Integer(0));
    EXPECT_EQ(run("CLIENT UNPAUSE"), ok);
    EXPECT_FALSE(other.receive().isError());
    EXPECT_EQ(other.receive(), Simple("PONG"));
  }
}

TEST_F(ClientPause, HoldsATransactionOnlyIfItWrites) {
  other.run("MULTI");
  other.run("SET k v");
  run("CLIENT PAUSE 100 WRITE");
  other.send("EXEC");
  run("MULTI");
  run("GET k");
  EXPECT_EQ(run("EXEC"), Array{nil});
  run("CLIENT UNPAUSE");
  EXPECT_EQ(other.receive(), Array{ok});
}

TEST_F(ClientPause, ASecondOneNeverShortensTheFirst) {
  run("CLIENT PAUSE 100 WRITE");
  run("CLIENT PAUSE 10 ALL");
  other.send("PING");
  advance(50ms);
  EXPECT_TRUE(other.silent());
  advance(50ms);
  EXPECT_EQ(other.receive(), Simple("PONG"));
}

TEST_F(ClientPause, AHeldClientThatIsKilledNeverWrites) {
  run("CLIENT PAUSE 100 WRITE");
  other.send("SET k v");
  run("CLIENT KILL ID 2");
  run("CLIENT UNPAUSE");
  EXPECT_TRUE(other.silent());
  EXPECT_EQ(run("GET k"), nil);
}

TEST_F(ClientPause, ExpiredKeysAreHiddenButStayAndNothingLoops) {
  for (int i = 0; i < 300; ++i) runWords({"SET", "k" + std::to_string(i), "v", "PX", "1"});
  run("CLIENT PAUSE 1000 WRITE");
  advance(5ms);
  takeEffects();
  EXPECT_EQ(run("RANDOMKEY"), nil);
  EXPECT_EQ(run("KEYS *"), emptyArray);
  EXPECT_EQ(run("SCAN 0 COUNT 1000"), (Array{Bulk("0"), emptyArray}));
  EXPECT_EQ(run("GET k1"), nil);
  EXPECT_EQ(run("TOUCH k1"), Integer(0));
  EXPECT_EQ(run("TTL k1"), Integer(-2));
  EXPECT_EQ(run("WATCH k1"), ok);
  EXPECT_FALSE(engine().store().database(0).expireDue(1000));
  EXPECT_EQ(run("DBSIZE"), Integer(300));
  EXPECT_TRUE(takeEffects().empty());

  run("CLIENT UNPAUSE");
  EXPECT_EQ(effectsOf("GET k1"), "DEL k1");
}

}  // namespace dictum::test
