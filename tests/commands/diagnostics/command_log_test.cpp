#include <string>

#include "tests/commands/diagnostics/fixture.hpp"

namespace dictum::test {
namespace {

using CommandLogTest = DiagnosticsTest;

TEST_F(CommandLogTest, CatchesALargeReplyAmongCallsThatAreNotTimed) {
  diagnostics.setSizeLogLimits({-1, 0}, {100'000, 2});
  client.runWords({"SET", "large", std::string(100'000, 'x')});
  repeat(1000, "GET small");
  repeat(3, "GET large");
  run("EVAL \"return #redis.call('get', 'large')\" 0");

  EXPECT_EQ(run("COMMANDLOG LEN large-request"), Integer(0));
  const Resp entries = run("COMMANDLOG GET -1 LARGE-REPLY");
  ASSERT_EQ(entries.items.size(), 2);
  EXPECT_EQ(entries[0][0], Integer(2));
  EXPECT_EQ(entries[0][2], Integer(100'011));
  EXPECT_EQ(entries[0][3], Bulks({"GET", "large"}));
  EXPECT_EQ(run("COMMANDLOG RESET large-reply"), ok);
  EXPECT_EQ(run("COMMANDLOG LEN large-reply"), Integer(0));
}

TEST_F(CommandLogTest, ASmallThresholdMissesNoRequest) {
  repeat(1000, "SET k v");
  diagnostics.setSizeLogLimits({100, 128}, {-1, 0});
  repeat(50, "SET k " + std::string(100, 'v'));
  repeat(50, "SET k v");
  EXPECT_EQ(run("COMMANDLOG LEN large-request"), Integer(50));
}

TEST_F(CommandLogTest, TheSlowOneIsSlowlog) {
  run("SLOW 20000");
  EXPECT_EQ(run("COMMANDLOG LEN slow"), Integer(1));
  EXPECT_EQ(run("COMMANDLOG GET 5 slow"), run("SLOWLOG GET"));
}

TEST_F(CommandLogTest, RefusesAWrongCountOrType) {
  EXPECT_EQ(run("COMMANDLOG GET -2 nonsense"), Error("ERR count should be greater than or equal to -1"));
  for (const char* line : {"COMMANDLOG GET 1 x", "COMMANDLOG LEN x", "COMMANDLOG RESET x"})
    EXPECT_EQ(run(line), Error("ERR type should be one of the following: slow, large-request, large-reply"));
}

}  // namespace
}  // namespace dictum::test
