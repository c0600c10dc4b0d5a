#include "commands/engine.hpp"
#include "tests/commands/collections/collection_test.hpp"

namespace dictum::test {

using HashCommands = CollectionTest;

TEST_F(HashCommands, RemovingTheLastFieldRemovesTheKey) {
  run("HSET h f v");
  EXPECT_EQ(run("HDEL h f"), Integer(1));
  EXPECT_EQ(run("EXISTS h"), Integer(0));
}

TEST_F(HashCommands, ASmallHashKeepsTheOrderOfArrival) {
  run("HSET h z 1 a 2 m 3");
  EXPECT_EQ(run("HSET h a longer z \"\" b 4"), Integer(1));
  EXPECT_EQ(run("HGETALL h"), (Bulks{"z", "", "a", "longer", "m", "3", "b", "4"}));
}

TEST_F(HashCommands, AValueIsNotTakenForAField) {
  run("HSET h field value");
  EXPECT_EQ(run("HMGET h value ield \"\""), (Array{nil, nil, nil}));
}

TEST_F(HashCommands, TooManyFieldsBecomeATable) {
  runWithNumbered("HSET h", "f", 0, 512, "v");
  run("PEXPIRE h 500");
  run("HSET h f0 w");
  EXPECT_EQ(encodingOf("h"), "listpack");
  run("HINCRBY h another 1");
  EXPECT_EQ(encodingOf("h"), "hashtable");
  EXPECT_EQ(run("HLEN h"), Integer(513));
  EXPECT_EQ(run("PTTL h"), Integer(500));
}

TEST_F(HashCommands, ALongFieldOrValueBecomesATable) {
  const std::string longest(64, 'x');
  runWords({"HSET", "value", longest, longest});
  EXPECT_EQ(encodingOf("value"), "listpack");
  EXPECT_EQ(runWords({"HSET", "value", longest, longest + 'x'}), Integer(0));
  EXPECT_EQ(runWords({"HSETNX", "field", longest + 'x', "v"}), Integer(1));
  EXPECT_EQ(encodingOf("value"), "hashtable");
  EXPECT_EQ(encodingOf("field"), "hashtable");
}

TEST_F(HashCommands, ACopyOfALargeHashIsItsOwn) {
  runWithNumbered("HSET h", "f", 0, 600, "v");
  run("COPY h copy");
  EXPECT_EQ(run("HGETALL copy").sorted(2), run("HGETALL h").sorted(2));
  run("HSET h f1 w");
  EXPECT_EQ(run("HGET copy f1"), Bulk("v"));
}

TEST_F(HashCommands, AFailedIncrementCreatesNoKey) {
  EXPECT_EQ(run("HINCRBYFLOAT h f inf"), Error("ERR value is NaN or Infinity"));
  EXPECT_EQ(run("HINCRBY h f 1.5"), Error("ERR value is not an integer or out of range"));
  EXPECT_EQ(run("EXISTS h"), Integer(0));
}

TEST_F(HashCommands, AFloatIncrementLeavesAsItsResult) {
  run("HSET h f 1.5");
  EXPECT_EQ(effectsOf("HINCRBYFLOAT h f 0.25"), "HSET h f 1.75");
}

TEST_F(HashCommands, WhatChangesNothingHasNoEffect) {
  run("HSET h f v");
  for (const char* line : {"HSETNX h f w", "HDEL h other", "HINCRBY h f 1", "HSET h f v odd"})
    EXPECT_EQ(effectsOf(line), "") << line;
}

TEST_F(HashCommands, DrawsBeyondTheLongestReplyAreRefused) {
  const Error tooLong("ERR reply exceeds maximum allowed size (proto-max-bulk-len)");
  run("HSET h f " + std::string(1000, 'x'));
  EXPECT_EQ(run("HRANDFIELD h -9223372036854775807"), tooLong);
  EXPECT_EQ(run("HRANDFIELD h -9223372036854775807 WITHVALUES"), Error("ERR value is out of range"));
  limits().protoMaxBulkLen = 1 << 20;
  EXPECT_EQ(run("HRANDFIELD h -2000 WITHVALUES"), tooLong);
  EXPECT_EQ(run("HRANDFIELD h -2000").items.size(), 2000U);
}

TEST_F(HashCommands, EveryChoiceOfFieldsIsAsLikely) {
  for (const int mostPacked : {512, 0}) {
    limits().hashMaxListpackEntries = mostPacked;
    runWithNumbered("HSET h", "f", 0, 10, "v");
    expectUniform(tallyOf(2000, [&] { return run("HRANDFIELD h"); }), 10);
    expectUniform(tallyOf(2000, [&] { return run("HRANDFIELD h 2"); }), 45);
    expectUniform(tallyOf(2000, [&] { return run("HRANDFIELD h 8"); }), 45);
    expectUniform(tallyOfItems(run("HRANDFIELD h -20000")), 10);
  }
}

TEST_F(HashCommands, FieldsStayEquallyLikelyAfterMostAreRemoved) {
  runWithNumbered("HSET h", "f", 0, 5000, "v");
  runWithNumbered("HDEL h", "f", 200, 5000);
  expectUniform(tallyOfItems(run("HRANDFIELD h -40000")), 200);
}

TEST_F(HashCommands, AScanMissesNothingWhileTheHashGrowsAndShrinks) {
  runWithNumbered("HSET h", "kept", 0, 600, "v");
  const auto seen = scanAll("HSCAN", "h", [&](int page) {
    if (page == 3) runWithNumbered("HSET h", "passing", 0, 20'000, "v");
    if (page == 60) runWithNumbered("HDEL h", "passing", 0, 20'000);
  });
  for (int i = 0; i < 600; ++i) EXPECT_TRUE(seen.contains("kept" + std::to_string(i))) << i;
}

TEST_F(HashCommands, EachFieldWrittenOrRemovedIsAChangeTowardsASave) {
  const auto changesOf = [&](std::string_view line) {
    const std::uint64_t& changes = engine().store().environment().counters.changes;
    const std::uint64_t before = changes;
    run(line);
    return changes - before;
  };
  EXPECT_EQ(changesOf("HSET h a 1 b 2 c 3"), 3U);
  EXPECT_EQ(changesOf("HMSET h a 1 d 4"), 2U);
  EXPECT_EQ(changesOf("HSETNX h a 1"), 0U);
  EXPECT_EQ(changesOf("HINCRBY h a 1"), 1U);
  EXPECT_EQ(changesOf("HDEL h a b c d missing"), 4U);
}

}  // namespace dictum::test
