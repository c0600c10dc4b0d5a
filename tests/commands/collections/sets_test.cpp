#include "tests/commands/collections/collection_test.hpp"

namespace dictum::test {

using SetCommands = CollectionTest;

TEST_F(SetCommands, RemovingTheLastMemberRemovesTheKey) {
  for (const char* removal : {"SREM s 1", "SPOP s", "SPOP s 5", "SMOVE s t 1", "SDIFFSTORE s s s"}) {
    run("SADD s 1");
    run(removal);
    EXPECT_EQ(run("EXISTS s"), Integer(0)) << removal;
  }
}

TEST_F(SetCommands, IntegersStaySortedAsTheyWiden) {
  run("SADD s 5 -3 70000 -5000000000 0");
  EXPECT_EQ(run("SMEMBERS s"), (Bulks{"-5000000000", "-3", "0", "5", "70000"}));
  EXPECT_EQ(run("SMISMEMBER s 5 05 +5 -0 65541"),
            (Array{Integer(1), Integer(0), Integer(0), Integer(0), Integer(0)}));
}

TEST_F(SetCommands, TooManyIntegersBecomeATable) {
  runWithNumbered("SADD s", "", 0, 512);
  EXPECT_EQ(encodingOf("s"), "intset");
  run("SADD s 512");
  EXPECT_EQ(encodingOf("s"), "hashtable");
  EXPECT_EQ(run("SCARD s"), Integer(513));
}

TEST_F(SetCommands, TextAmongIntegersIsPackedIfAllFit) {
  runWithNumbered("SADD few", "", 0, 127);
  runWithNumbered("SADD many", "", 0, 128);
  run("SADD long 1");
  run("SADD few x");
  run("SADD many x");
  run("SADD long " + std::string(65, 'x'));
  EXPECT_EQ(encodingOf("few"), "listpack");
  EXPECT_EQ(encodingOf("many"), "hashtable");
  EXPECT_EQ(encodingOf("long"), "hashtable");

  limits().setMaxListpackValue = 3;
  run("SADD wide 1 1000 x");
  EXPECT_EQ(encodingOf("wide"), "hashtable");
  EXPECT_EQ(run("SMEMBERS wide").sorted(), (Bulks{"1", "1000", "x"}));
}

TEST_F(SetCommands, PackedTextBecomesATableForGood) {
  runWithNumbered("SADD s", "m", 0, 127);
  run("SADD s " + std::string(64, 'x'));
  run("SADD s m0");
  EXPECT_EQ(encodingOf("s"), "listpack");
  run("SADD s another");
  run("SPOP s 10");
  EXPECT_EQ(encodingOf("s"), "hashtable");
}

TEST_F(SetCommands, TheNumberOfMembersInARequestChoosesTheForm) {
  limits().setMaxIntsetEntries = 2;
  limits().setMaxListpackEntries = 4;
  run("SADD packed 1 2 3");
  run("SADD table x x x x x");
  run("SADD grown 1");
  run("SADD grown 1 1 1");
  EXPECT_EQ(encodingOf("packed"), "listpack");
  EXPECT_EQ(encodingOf("table"), "hashtable");
  EXPECT_EQ(encodingOf("grown"), "hashtable");
}

TEST_F(SetCommands, AChangeOfFormKeepsTheDeadline) {
  run("SADD s 1");
  run("PEXPIRE s 500");
  run("SADD s 5000000000 x");
  runWithNumbered("SADD s", "m", 0, 200);
  EXPECT_EQ(run("PTTL s"), Integer(500));
}

TEST_F(SetCommands, AStoredResultTakesTheSmallestFormAndNoDeadline) {
  runWithNumbered("SADD a", "a", 0, 300);
  runWithNumbered("SADD b", "b", 0, 300);
  run("SADD a 1 2");
  run("SADD b 2 1");
  run("SET result x EX 100");
  EXPECT_EQ(run("SINTERSTORE result a b"), Integer(2));
  EXPECT_EQ(encodingOf("result"), "intset");
  EXPECT_EQ(run("TTL result"), Integer(-1));
  run("SADD b a7");
  EXPECT_EQ(run("SINTERSTORE result a b"), Integer(3));
  EXPECT_EQ(encodingOf("result"), "listpack");
  EXPECT_EQ(run("SUNIONSTORE a a b"), Integer(602));
}

TEST_F(SetCommands, IntegersOfAnyWidthCombine) {
  run("SADD a 5 -3 70000");
  run("SADD b 5 9000000000 -3 1");
  EXPECT_EQ(run("SINTERCARD 2 a b LIMIT 1"), Integer(1));
  EXPECT_EQ(run("SDIFFSTORE c b missing a"), Integer(2));
  EXPECT_EQ(run("SORT c"), (Array{Bulk("1"), Bulk("9000000000")}));
  EXPECT_EQ(encodingOf("c"), "intset");
  EXPECT_EQ(run("SINTERSTORE c a b missing"), Integer(0));
  EXPECT_EQ(run("EXISTS c"), Integer(0));
  runWithNumbered("SADD many", "", 0, 512);
  EXPECT_EQ(run("SUNIONSTORE a a many"), Integer(514));
  EXPECT_EQ(encodingOf("a"), "hashtable");
  EXPECT_EQ(run("SISMEMBER a 70000"), Integer(1));
}

TEST_F(SetCommands, ASetCombinesWithItselfInMidRehash) {
  for (int member = 0; member < 1030; ++member) run("SADD s m" + std::to_string(member));
  EXPECT_EQ(run("SINTERCARD 2 s s"), Integer(1030));
  EXPECT_EQ(run("SDIFF s s"), emptyArray);
  EXPECT_EQ(run("SUNION s s").items.size(), 1030U);
  EXPECT_EQ(run("SINTERSTORE s s s"), Integer(1030));
}

TEST_F(SetCommands, ManySmallSetsAreSubtractedFromALargeOne) {
  runWithNumbered("SADD s", "m", 0, 1000);
  for (int i = 0; i < 50; ++i) run("SADD t" + std::to_string(i) + " other m" + std::to_string(i));
  EXPECT_EQ(runWithNumbered("SDIFFSTORE result s", "t", 0, 60), Integer(950));
  EXPECT_EQ(run("SMISMEMBER result m49 m50"), (Array{Integer(0), Integer(1)}));
}

TEST_F(SetCommands, APopLeavesAsARemovalOfWhatItChose) {
  run("SADD s x");
  EXPECT_EQ(effectsOf("SPOP s 0"), "");
  EXPECT_EQ(effectsOf("SPOP s"), "SREM s x");
  run("SADD s x y");
  EXPECT_EQ(effectsOf("SPOP s 2"), "DEL s");
}

TEST_F(SetCommands, ALargePopLeavesInBatches) {
  runWithNumbered("SADD s", "m", 0, 3000);
  takeEffects();
  const Words popped = run("SPOP s 2500").texts();
  Words removed;
  for (const Words& effect : takeEffects()) {
    EXPECT_LE(effect.size(), 2U + 1024);
    if (effect.front() == "SREM") removed.insert(removed.end(), effect.begin() + 2, effect.end());
  }
  EXPECT_EQ(removed, popped);
  EXPECT_EQ(run("SCARD s"), Integer(500));
}

TEST_F(SetCommands, WhatChangesNothingHasNoEffect) {
  run("SADD s x");
  for (const char* line : {"SADD s x", "SREM s y", "SMOVE s s x", "SMOVE s t y", "SINTERSTORE t s missing"})
    EXPECT_EQ(effectsOf(line), "") << line;
}

TEST_F(SetCommands, DrawsBeyondTheLongestReplyAreRefused) {
  const Error tooLong("ERR reply exceeds maximum allowed size (proto-max-bulk-len)");
  run("SADD s " + std::string(1000, 'x'));
  EXPECT_EQ(run("SRANDMEMBER s -9223372036854775807"), tooLong);
  limits().protoMaxBulkLen = 1 << 20;
  EXPECT_EQ(run("SRANDMEMBER s -2000"), tooLong);
  EXPECT_EQ(run("SRANDMEMBER s -1000").items.size(), 1000U);
}

TEST_F(SetCommands, AScanMissesNothingWhileTheSetGrowsAndShrinks) {
  runWithNumbered("SADD s", "kept", 0, 500);
  const auto seen = scanAll("SSCAN", "s", [&](int page) {
    if (page == 3 || page == 60) runWithNumbered(page == 3 ? "SADD s" : "SREM s", "passing", 0, 20'000);
  });
  for (int i = 0; i < 500; ++i) EXPECT_TRUE(seen.contains("kept" + std::to_string(i))) << i;
}

/// The parameter is an encoding, in which the set `s` has ten members.
class SetChances : public CollectionTest, public testing::WithParamInterface<std::string> {
 protected:
  SetChances() {
    if (GetParam() == "hashtable") limits().setMaxListpackEntries = 0;
    refill();
    EXPECT_EQ(encodingOf("s"), GetParam());
  }

  void refill() { runWithNumbered("SADD s", GetParam() == "intset" ? "" : "m", 0, 10); }

  Tally tallyWithRefills(std::string_view line, int times) {
    return tallyOf(times, [&] {
      refill();
      return run(line);
    });
  }
};

TEST_P(SetChances, EveryMemberIsAsLikely) {
  expectUniform(tallyOf(2000, [&] { return run("SRANDMEMBER s"); }), 10);
  expectUniform(tallyOfItems(run("SRANDMEMBER s -20000")), 10);
  expectUniform(tallyWithRefills("SPOP s", 2000), 10);
}

TEST_P(SetChances, EveryChoiceOfMembersIsAsLikely) {
  expectUniform(tallyOf(2000, [&] { return run("SRANDMEMBER s 2"); }), 45);
  expectUniform(tallyOf(2000, [&] { return run("SRANDMEMBER s 8"); }), 45);
  expectUniform(tallyWithRefills("SPOP s 2", 2000), 45);
}

INSTANTIATE_TEST_SUITE_P(Encodings, SetChances, testing::Values("intset", "listpack", "hashtable"),
                         [](const auto& test) { return test.param; });

}  // namespace dictum::test
