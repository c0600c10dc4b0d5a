#include "commands/engine.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {

using SortCommands = CommandTest;

TEST_F(SortCommands, NumbersAreReadLaxlyAndTiesGoByText) {
  run(R"(RPUSH l 1e1 " 2" "" 0x3 -inf 2)");
  EXPECT_EQ(run("SORT l"), (Bulks{"-inf", "", " 2", "2", "0x3", "1e1"}));
  for (const char* bad : {"nan", "1e999", "2 ", "two"}) {
    runWords({"LSET", "l", "0", bad});
    EXPECT_EQ(run("SORT l LIMIT 0 0"), Error("ERR One or more scores can't be converted into double")) << bad;
  }
}

TEST_F(SortCommands, AlphaComparesAllBytes) {
  run(R"(RPUSH l "a\x00b" "\xff" B "a\x00a")");
  EXPECT_EQ(run("SORT_RO l ALPHA"), (Bulks{"B", {"a\0a", 3}, {"a\0b", 3}, "\xff"}));
}

TEST_F(SortCommands, EqualTextWeightsKeepAListsOrderButSortASet) {
  run("RPUSH l c a b");
  run("SADD s c a b");
  run("SET w_a first");
  EXPECT_EQ(run("SORT l BY w_* ALPHA"), (Bulks{"c", "b", "a"}));
  EXPECT_EQ(run("SORT s BY w_* ALPHA"), (Bulks{"b", "c", "a"}));
}

TEST_F(SortCommands, AnUnsortedSetIsStoredInOrder) {
  run("SADD s 10 9 100");
  EXPECT_EQ(run("SORT s BY nosort LIMIT 1 1"), Bulks{"10"});
  EXPECT_EQ(run("SORT s BY nosort STORE l"), Integer(3));
  EXPECT_EQ(run("LRANGE l 0 -1"), (Bulks{"10", "100", "9"}));
}

TEST_F(SortCommands, TextsGoByAllTheirBytesWhateverTheyShare) {
  const Words tails = {"",          std::string(1, '\0'), "1234567", "12345678",
                       "12345678a", "12345678b",          "2",       "\xff"};
  for (const std::string prefix : {"", "a long common prefix"}) {
    run("DEL l");
    Words sorted;
    for (const std::string& tail : tails) runWords({"LPUSH", "l", sorted.emplace_back(prefix + tail)});
    EXPECT_EQ(run("SORT l ALPHA").texts(), sorted);
  }
}

TEST_F(SortCommands, AnExpiredKeyIsMissingToAPattern) {
  // As a job it would leave as its result.
  sliceEvery(0);
  run("RPUSH l a a");
  run("SET w_a 1 PX 10");
  advance(11ms);
  EXPECT_EQ(effectsOf("SORT l BY w_* GET w_* STORE l"),
            "MULTI; DEL w_a; SORT l BY w_* GET w_* STORE l; EXEC");
  EXPECT_EQ(run("LRANGE l 0 -1"), (Bulks{"", ""}));
}

TEST_F(SortCommands, StoreReplacesAnyValueAndItsDeadline) {
  run("RPUSH l 2 1");
  run("SET result text EX 100");
  EXPECT_EQ(run("SORT l STORE result"), Integer(2));
  EXPECT_EQ(run("TTL result"), Integer(-1));
  EXPECT_EQ(run("OBJECT ENCODING result"), Bulk("listpack"));
  EXPECT_EQ(effectsOf("SORT none STORE result"), "SORT none STORE result");
  EXPECT_EQ(run("EXISTS result"), Integer(0));
  EXPECT_EQ(effectsOf("SORT none STORE result"), "");
  EXPECT_EQ(effectsOf("SORT l"), "");
}

TEST_F(SortCommands, StoreWakesABlockedClient) {
  LocalClient waiter = connect();
  waiter.send("BLPOP result 0");
  run("RPUSH l 2 1");
  EXPECT_EQ(effectsOf("SORT l STORE result"), "SORT l STORE result; LPOP result");
  EXPECT_EQ(waiter.receive(), (Bulks{"result", "1"}));
}

TEST_F(SortCommands, TheLastStoreNamesTheSecondKey) {
  const std::vector<std::string_view> words = {"SORT", "l",   "STORE", "a",    "STORE",
                                               "b",    "GET", "store", "ALPHA"};
  std::vector<std::size_t> positions;
  engine().table().resolve(words)->keys.forEach(words, [&](std::size_t at) { positions.push_back(at); });
  EXPECT_EQ(positions, (std::vector<std::size_t>{1, 5}));
}

TEST_F(SortCommands, AResultThatAnotherServerMightOrderDifferentlyIsItsOwnEffect) {
  run("SADD s 10 9 8");
  takeEffects();
  EXPECT_EQ(effectsOf("SORT s STORE out"), "SORT s STORE out");
  EXPECT_EQ(effectsOf("SORT s BY w_* ALPHA STORE out"), "MULTI; DEL out; RPUSH out 10 8 9; EXEC");
  EXPECT_EQ(effectsOf("SORT s BY w_* ALPHA LIMIT 0 0 STORE out"), "DEL out");
  EXPECT_EQ(effectsOf("SORT s BY w_* ALPHA LIMIT 0 0 STORE out"), "");

  for (int member = 0; member < 3000; ++member) run("SADD large " + std::to_string(member));
  takeEffects();
  run("SORT large BY w_* ALPHA STORE out");
  Words pushed;
  for (const Words& effect : takeEffects()) {
    EXPECT_LE(effect.size(), 1024U);
    if (effect.front() == "RPUSH") pushed.insert(pushed.end(), effect.begin() + 2, effect.end());
  }
  EXPECT_EQ(Bulks(pushed), run("LRANGE out 0 -1"));
}

}  // namespace dictum::test
