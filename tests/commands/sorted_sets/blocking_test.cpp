#include "tests/support/command_test.hpp"

namespace dictum::test {

using SortedSetBlocking = CommandTest;

TEST_F(SortedSetBlocking, EveryWayOfFillingTheKeyWakesAClient) {
  auto waiter = connect();
  for (const char* write :
       {"ZADD z 1 a", "ZINCRBY z 1 a", "ZUNIONSTORE z 1 source", "ZINTERSTORE z 1 source",
        "ZDIFFSTORE z 1 source", "ZRANGESTORE z source 0 -1", "COPY source z", "RENAME source z"}) {
    run("ZADD source 1 a");
    waiter.send("BZPOPMIN other z 0");
    ASSERT_TRUE(waiter.silent());
    run(write);
    EXPECT_EQ(waiter.receive(), (Bulks{"z", "a", "1"})) << write;
  }
}

TEST_F(SortedSetBlocking, AnEmptyResultOrAnotherTypeWakesNobody) {
  auto waiter = connect();
  waiter.send("BZPOPMAX z 0");
  run("ZUNIONSTORE z 1 missing");
  run("SET z text");
  EXPECT_TRUE(waiter.silent());
  run("SADD plain a");
  run("ZUNIONSTORE z 1 plain");
  EXPECT_EQ(waiter.receive(), (Bulks{"z", "a", "1"}));
}

TEST_F(SortedSetBlocking, ClientsAreServedInTheOrderThatTheyCame) {
  auto first = connect();
  auto second = connect();
  auto third = connect();
  first.send("BZPOPMAX z 0");
  second.send("BZMPOP 0 1 z MIN COUNT 5");
  third.send("BZPOPMIN z 0");
  EXPECT_EQ(effectsOf("ZADD z 1 a 2 b 3 c"), "ZADD z 1 a 2 b 3 c; ZPOPMAX z; ZPOPMIN z 2");
  EXPECT_EQ(first.receive(), (Bulks{"z", "c", "3"}));
  EXPECT_EQ(second.receive(), (Array{Bulk("z"), Array{Bulks{"a", "1"}, Bulks{"b", "2"}}}));
  EXPECT_TRUE(third.silent());
}

TEST_F(SortedSetBlocking, AWaitEndsAfterAFractionOfASecond) {
  for (const char* request : {"BZPOPMIN z 0.25", "BZMPOP 0.25 1 z MAX"}) {
    client.send(request);
    advance(249ms);
    EXPECT_TRUE(client.silent());
    advance(2ms);
    EXPECT_EQ(client.receive(), nilArray);
  }
}

TEST_F(SortedSetBlocking, AClientThatLeavesTakesNothing) {
  connect().send("BZPOPMIN z 0");
  run("ZADD z 1 a");
  EXPECT_EQ(run("ZCARD z"), Integer(1));
}

TEST_F(SortedSetBlocking, ATransactionNeverWaitsAndItsRepliesKeepTheirShape) {
  run("HELLO 3");
  run("MULTI");
  for (const char* request :
       {"BZPOPMIN z 0", "ZADD z 1 a 2 b 3 c", "BZPOPMIN z 0", "ZPOPMIN z", "ZPOPMIN z 1"})
    run(request);
  EXPECT_EQ(run("EXEC"),
            (Array{null, Integer(3), Array{Bulk("z"), Bulk("a"), Double("1")}, Array{Bulk("b"), Double("2")},
                   Resp('*', "", {Array{Bulk("c"), Double("3")}})}));
}

}  // namespace dictum::test
