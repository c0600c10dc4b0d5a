#include "commands/engine.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {

namespace {

class BlockingLists : public CommandTest {
 protected:
  std::size_t blockedClients() { return engine().dispatcher().blocked().size(); }

  LocalClient first = connect();
  LocalClient second = connect();
  LocalClient third = connect();
};

TEST_F(BlockingLists, FirstComeIsFirstServed) {
  third.send("BLPOP l 0");
  first.send("BRPOP other l 0");
  second.send("BLPOP l 0");
  EXPECT_EQ(run("RPUSH l a b"), Integer(2));
  EXPECT_EQ(third.receive(), (Bulks{"l", "a"}));
  EXPECT_EQ(first.receive(), (Bulks{"l", "b"}));
  EXPECT_TRUE(second.silent());

  third.send("BLPOP l 0");
  run("RPUSH l c");
  EXPECT_EQ(second.receive(), (Bulks{"l", "c"}));
  EXPECT_TRUE(third.silent());
}

TEST_F(BlockingLists, AClientIsServedOnceHoweverManyOfItsKeysFill) {
  first.send("BLPOP a b a b 0");
  run("MULTI");
  run("RPUSH b 1 2");
  run("RPUSH a 3");
  run("EXEC");
  // The request runs again, and so prefers its first key.
  EXPECT_EQ(first.receive(), (Bulks{"a", "3"}));
  EXPECT_TRUE(first.silent());
  EXPECT_EQ(run("LLEN b"), Integer(2));
  EXPECT_EQ(blockedClients(), 0U);
}

TEST_F(BlockingLists, BlmpopTakesUpToItsCount) {
  first.send("BLMPOP 0 2 a b RIGHT COUNT 2");
  second.send("BLMPOP 0 1 b LEFT COUNT 5");
  EXPECT_EQ(effectsOf("RPUSH b 1 2 3"), "RPUSH b 1 2 3; RPOP b 2; LPOP b 1");
  EXPECT_EQ(first.receive(), (Array{Bulk("b"), Bulks{"3", "2"}}));
  EXPECT_EQ(second.receive(), (Array{Bulk("b"), Bulks{"1"}}));
}

TEST_F(BlockingLists, TimeoutsMayHaveAFraction) {
  first.send("BLPOP l 0.25");
  second.send("BLMOVE l m LEFT LEFT 0.0001");
  third.send("BLMPOP 0 1 l LEFT");
  advance(2ms);
  EXPECT_EQ(second.receive(), nilArray);
  advance(247ms);
  EXPECT_TRUE(first.silent());
  advance(2ms);
  EXPECT_EQ(first.receive(), nilArray);
  advance(1000h);
  EXPECT_TRUE(third.silent());
  EXPECT_EQ(blockedClients(), 1U);
}

TEST_F(BlockingLists, ATimeoutIsTheOneNullInResp3) {
  first.run("HELLO 3");
  first.send("BRPOPLPUSH l m 1");
  advance(2s);
  EXPECT_EQ(first.receive(), null);
}

TEST_F(BlockingLists, AServedClientsDeadlineIsForgotten) {
  first.send("BLPOP l 1");
  run("RPUSH l a");
  first.receive();
  first.send("BLPOP l 0");
  advance(2s);
  EXPECT_TRUE(first.silent());
}

TEST_F(BlockingLists, BadTimeoutsAreRefused) {
  EXPECT_EQ(run("BLPOP l -0.5"), Error("ERR timeout is negative"));
  EXPECT_EQ(run("BLPOP l -inf"), Error("ERR timeout is negative"));
  EXPECT_EQ(run("BLPOP l nan"), Error("ERR timeout is not a float or out of range"));
  EXPECT_EQ(run("BLPOP l inf"), Error("ERR timeout is out of range"));
  EXPECT_EQ(run("BLPOP l 9223372036854775"), Error("ERR timeout is out of range"));
  EXPECT_EQ(run("BLMPOP -1 0 l LEFT"), Error("ERR numkeys should be greater than 0"));
}

TEST_F(BlockingLists, NothingBlocksInsideATransaction) {
  for (const char* request : {"MULTI", "BLPOP l 0", "BRPOP l 0", "BLMPOP 0 1 l LEFT",
                              "BLMOVE l m LEFT LEFT 0", "BRPOPLPUSH l m 0", "RPUSH l a", "BLPOP l 0"})
    run(request);
  EXPECT_EQ(run("EXEC"), (Array{nilArray, nilArray, nilArray, nil, nil, Integer(1), Bulks{"l", "a"}}));
}

TEST_F(BlockingLists, AClientWakesHoweverItsKeyComesToHoldAList) {
  const std::vector<Words> ways = {
      {"LPUSH l a"},
      {"RPUSH source a", "LMOVE source l LEFT LEFT"},
      {"RPUSH source a", "RENAME source l"},
      {"RPUSH source a", "RENAMENX source l"},
      {"RPUSH source a", "COPY source l"},
      {"SET l text", "RPUSH source a", "RENAME source l"},
      {"SELECT 1", "RPUSH l a", "MOVE l 0"},
      {"SELECT 1", "RPUSH l a", "COPY l l DB 0"},
      {"SELECT 1", "RPUSH l a", "SWAPDB 0 1"},
      {"SELECT 1", "RPUSH l a", "SWAPDB 1 0"},
      {"MULTI", "RPUSH l a", "EXEC"},
  };
  for (const Words& requests : ways) {
    SCOPED_TRACE(requests.back());
    first.send("BLPOP l 0");
    run("SELECT 0");
    run("FLUSHALL");
    for (const std::string& request : requests) {
      EXPECT_TRUE(first.silent());
      run(request);
    }
    EXPECT_EQ(first.receive(), (Bulks{"l", "a"}));
    EXPECT_EQ(first.run("EXISTS l"), Integer(0));
  }
}

TEST_F(BlockingLists, AListThatComesAndGoesInATransactionWakesNobody) {
  first.send("BLPOP l 1");
  second.send("BLPOP l 0");
  advance(900ms);
  for (const char* request : {"MULTI", "RPUSH l a", "DEL l", "EXEC"}) run(request);
  EXPECT_TRUE(first.silent());
  advance(101ms);
  EXPECT_EQ(first.receive(), nilArray);
  EXPECT_TRUE(second.silent());
}

TEST_F(BlockingLists, AnExpiredListThatIsSwappedInWakesNobody) {
  first.send("BLPOP l 0");
  for (const char* request : {"SELECT 1", "RPUSH l a", "PEXPIRE l 1"}) run(request);
  advance(5ms);
  run("SWAPDB 0 1");
  EXPECT_TRUE(first.silent());
}

TEST_F(BlockingLists, OneClientsMoveWakesTheNext) {
  third.send("BLPOP c 0");
  second.send("BRPOPLPUSH b c 0");
  first.send("BLMOVE a b LEFT RIGHT 0");
  EXPECT_EQ(effectsOf("RPUSH a x"), "RPUSH a x; LMOVE a b LEFT RIGHT; RPOPLPUSH b c; LPOP c");
  EXPECT_EQ(first.receive(), Bulk("x"));
  EXPECT_EQ(second.receive(), Bulk("x"));
  EXPECT_EQ(third.receive(), (Bulks{"c", "x"}));
  EXPECT_EQ(run("DBSIZE"), Integer(0));
}

TEST_F(BlockingLists, MovesInACircleComeToAnEnd) {
  first.send("BRPOPLPUSH a a 0");
  second.send("BRPOPLPUSH a b 0");
  third.send("BRPOPLPUSH b a 0");
  run("RPUSH a x");
  for (LocalClient* waiter : {&first, &second, &third}) EXPECT_EQ(waiter->receive(), Bulk("x"));
  EXPECT_EQ(run("LRANGE a 0 -1"), Bulks{"x"});
}

TEST_F(BlockingLists, AMoveThatFailsLeavesTheElementToTheNext) {
  first.send("BRPOPLPUSH l s 0");
  second.send("BLPOP l 0");
  run("SET s text");
  EXPECT_EQ(effectsOf("RPUSH l a"), "RPUSH l a; LPOP l");
  EXPECT_EQ(first.receive(), wrongType);
  EXPECT_EQ(second.receive(), (Bulks{"l", "a"}));
}

TEST_F(BlockingLists, AServedMoveTouchesWatchers) {
  first.send("BRPOPLPUSH l m 0");
  second.run("WATCH m");
  run("RPUSH l a");
  second.run("MULTI");
  EXPECT_EQ(second.run("EXEC"), nilArray);
}

TEST_F(BlockingLists, AClientThatHasLeftTakesNothing) {
  connect().send("BLPOP l other 1");
  first.send("BLPOP l 0");
  run("RPUSH l a b");
  EXPECT_EQ(first.receive(), (Bulks{"l", "a"}));
  EXPECT_EQ(run("LRANGE l 0 -1"), Bulks{"b"});
  EXPECT_EQ(blockedClients(), 0U);
  EXPECT_EQ(engine().dispatcher().nextDeadline(), std::nullopt);
}

TEST_F(BlockingLists, AClientThatIsClosingTakesNothingAndStaysClosing) {
  first.send("BLPOP l 1");
  first.client().state = commands::Client::State::Closing;
  run("RPUSH l a");
  advance(2s);
  EXPECT_EQ(run("LLEN l"), Integer(1));
  EXPECT_EQ(first.client().state, commands::Client::State::Closing);
  EXPECT_TRUE(first.silent());
  EXPECT_EQ(blockedClients(), 0U);
}

TEST_F(BlockingLists, PipelinedRequestsWaitButEarlierRepliesDoNot) {
  for (const char* request : {"ECHO before", "BLPOP l 0", "SET after 1"}) first.send(request);
  EXPECT_EQ(first.receive(), Bulk("before"));
  EXPECT_TRUE(first.silent());
  EXPECT_EQ(run("EXISTS after"), Integer(0));
  run("RPUSH l a");
  EXPECT_EQ(first.receive(), (Bulks{"l", "a"}));
  EXPECT_EQ(first.receive(), ok);
}

}  // namespace

}  // namespace dictum::test
