#include <string>

#include "commands/engine.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {

using SortedSetCommands = CommandTest;

TEST_F(SortedSetCommands, RemovingTheLastMemberRemovesTheKey) {
  for (const char* removal : {"ZREM z a", "ZPOPMIN z", "ZMPOP 1 z MAX", "ZREMRANGEBYRANK z 0 -1",
                              "ZREMRANGEBYSCORE z 1 1", "ZREMRANGEBYLEX z - +", "ZDIFFSTORE z 2 z z"}) {
    run("ZADD z 1 a");
    run(removal);
    EXPECT_EQ(run("EXISTS z"), Integer(0)) << removal;
  }
}

TEST_F(SortedSetCommands, AnAdditionThatIsRefusedChangesNothing) {
  EXPECT_EQ(run("ZADD z XX 1 a"), Integer(0));
  EXPECT_EQ(run("ZADD z 1 a nan b"), Error("ERR value is not a valid float"));
  EXPECT_EQ(run("EXISTS z"), Integer(0));
  run("ZADD z inf a");
  EXPECT_EQ(run("ZINCRBY z -inf a"), Error("ERR resulting score is not a number (NaN)"));
  EXPECT_EQ(run("ZSCORE z a"), Bulk("inf"));
  EXPECT_EQ(effectsOf("ZADD z inf a"), "");
}

TEST_F(SortedSetCommands, ASetIsPackedUpToEitherLimitAndKeepsItsDeadline) {
  limits().zsetMaxListpackEntries = 2;
  limits().zsetMaxListpackValue = 4;
  run("ZADD many 1 a 2 four");
  run("EXPIRE many 10");
  EXPECT_EQ(run("OBJECT ENCODING many"), Bulk("listpack"));
  run("ZADD many 3 c");
  EXPECT_EQ(run("OBJECT ENCODING many"), Bulk("skiplist"));
  EXPECT_EQ(run("TTL many"), Integer(10));
  run("ZADD long 1 fiver");
  EXPECT_EQ(run("OBJECT ENCODING long"), Bulk("skiplist"));
  run("ZINTERSTORE few 2 many many");
  EXPECT_EQ(run("OBJECT ENCODING few"), Bulk("skiplist"));
  run("ZRANGESTORE few many 0 1");
  EXPECT_EQ(run("OBJECT ENCODING few"), Bulk("listpack"));
}

TEST_F(SortedSetCommands, ARankMayComeWithItsScore) {
  run("ZADD z 1 a 2.5 b 3 c 4 d");
  EXPECT_EQ(run("ZRANK z b WITHSCORE"), (Array{Integer(1), Bulk("2.5")}));
  EXPECT_EQ(run("ZREVRANK z b withscore"), (Array{Integer(2), Bulk("2.5")}));
  EXPECT_EQ(run("ZRANK z missing WITHSCORE"), nilArray);
  EXPECT_EQ(run("ZRANK missing a"), nil);
  EXPECT_EQ(run("ZRANK z b WITHSCORES"), syntaxError);
  EXPECT_EQ(run("ZRANK z b WITHSCORE x"), Error("ERR wrong number of arguments for 'zrank' command"));
  run("HELLO 3");
  EXPECT_EQ(run("ZRANK z b WITHSCORE"), (Array{Integer(1), Double("2.5")}));
}

TEST_F(SortedSetCommands, AScorePrintsWithTheFewestDigitsInEitherForm) {
  for (const int entries : {128, 0}) {
    limits().zsetMaxListpackEntries = entries;
    for (const std::string score : {"0.1", "3", "-17.25", "5e-324", "1.7976931348623157e+308", "1e+100",
                                    "1.5e-9", "9007199254740992", "0.30000000000000004", "inf", "-inf"}) {
      run("DEL z");
      EXPECT_EQ(run("ZINCRBY z " + score + " m"), Bulk(score));
      EXPECT_EQ(run("ZRANGE z 0 0 WITHSCORES"), (Bulks{"m", score}));
      EXPECT_EQ(run("ZSCAN z 0")[1], (Bulks{"m", score}));
    }
  }
}

TEST_F(SortedSetCommands, OnlyALargeSetKeepsTheSignOfAZero) {
  run("ZADD small -0 m");
  EXPECT_EQ(run("ZSCORE small m"), Bulk("0"));
  limits().zsetMaxListpackEntries = 0;
  run("ZADD large -0 m");
  EXPECT_EQ(run("ZSCORE large m"), Bulk("-0"));
  EXPECT_EQ(run("ZADD large CH 0 m"), Integer(0));
}

TEST_F(SortedSetCommands, APlainSetCountsAsScoresOfOne) {
  run("ZADD z 5 a 6 b");
  run("SADD s b c");
  EXPECT_EQ(run("ZUNION 2 z s WEIGHTS 1 2 WITHSCORES"), (Bulks{"c", "2", "a", "5", "b", "8"}));
  EXPECT_EQ(run("ZINTER 2 z s AGGREGATE MIN WITHSCORES"), (Bulks{"b", "1"}));
  EXPECT_EQ(run("ZDIFF 2 s z WITHSCORES"), (Bulks{"c", "1"}));
}

TEST_F(SortedSetCommands, AGrowingSetMayBeCombinedWithItself) {
  limits().zsetMaxListpackEntries = limits().setMaxListpackEntries = 0;
  for (int size = 1; size <= 70; ++size) {
    run("SADD s m" + std::to_string(size));
    run("ZADD z 1 m" + std::to_string(size));
    EXPECT_EQ(run("ZINTERCARD 4 s s z z"), Integer(size));
    EXPECT_EQ(run("ZDIFF 2 s s"), emptyArray);
  }
}

TEST_F(SortedSetCommands, AStoreMayReplaceItsOwnSourceAndDropsTheDeadline) {
  run("ZADD z 1 a 2 b 3 c");
  run("EXPIRE z 10");
  EXPECT_EQ(run("ZUNIONSTORE z 2 z z"), Integer(3));
  EXPECT_EQ(run("ZRANGESTORE z z 0 1 REV"), Integer(2));
  EXPECT_EQ(run("ZRANGE z 0 -1 WITHSCORES"), (Bulks{"b", "4", "c", "6"}));
  EXPECT_EQ(run("TTL z"), Integer(-1));
}

TEST_F(SortedSetCommands, DrawsThatWouldFillTheMemoryAreRefused) {
  const Error tooLong("ERR reply exceeds maximum allowed size (proto-max-bulk-len)");
  run("ZADD z 1 " + std::string(60, 'm'));
  EXPECT_EQ(run("ZRANDMEMBER z -9223372036854775807"), tooLong);
  EXPECT_EQ(run("ZRANDMEMBER z -9223372036854775807 WITHSCORES"), Error("ERR value is out of range"));
  EXPECT_EQ(run("ZRANDMEMBER z 9223372036854775807").items.size(), 1);
  limits().protoMaxBulkLen = 1000;
  EXPECT_EQ(run("ZRANDMEMBER z -100"), tooLong);
  EXPECT_EQ(run("ZRANDMEMBER z -3").items.size(), 3);
}

TEST_F(SortedSetCommands, PopsLeaveAsTheirPlainForms) {
  run("ZADD z 1 a 2 b 3 c 4 d 5 e");
  EXPECT_EQ(effectsOf("BZPOPMAX none z 0"), "ZPOPMAX z");
  EXPECT_EQ(effectsOf("ZMPOP 2 none z MIN"), "ZPOPMIN z 1");
  EXPECT_EQ(effectsOf("BZMPOP 0 1 z MAX COUNT 100"), "ZPOPMAX z 3");
  EXPECT_EQ(effectsOf("ZPOPMIN z"), "");
}

TEST_F(SortedSetCommands, WhatValkeyWouldRefuseOrReadOtherwiseLeavesInAPlainForm) {
  EXPECT_EQ(effectsOf("ZADD z NX 0x2 0x2 1.50 x"), "ZADD z NX 2 0x2 1.50 x");
  EXPECT_EQ(effectsOf("ZADD z 0x2 0x2"), "");
  EXPECT_EQ(effectsOf("ZINCRBY z 0X1p-1 0x2"), "ZINCRBY z 0.5 0x2");
  EXPECT_EQ(effectsOf("GEOADD g 0x1 0x2 0x3 4 0x5 x"), "GEOADD g 1 2 0x3 4 5 x");
  EXPECT_EQ(effectsOf("ZRANGESTORE d z 0x0 2 BYSCORE"), "MULTI; DEL d; ZADD d 1.5 x; EXEC");
  EXPECT_EQ(effectsOf("ZUNIONSTORE d 1 d WEIGHTS 0x2"), "MULTI; DEL d; ZADD d 3 x; EXEC");
  EXPECT_EQ(effectsOf("ZRANGESTORE d z 0 2 BYSCORE LIMIT -1 1"), "DEL d");
  EXPECT_EQ(effectsOf("ZREMRANGEBYSCORE z (0x2 3"), "ZREMRANGEBYRANK z 1 1");
  EXPECT_EQ(effectsOf("ZREMRANGEBYSCORE z -inf +inf"), "ZREMRANGEBYSCORE z -inf +inf");
}

}  // namespace dictum::test
