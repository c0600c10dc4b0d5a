#include "commands/engine.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {

using Dispatch = CommandTest;

TEST_F(Dispatch, AnUnknownCommandIsQuotedInOneShortLine) {
  EXPECT_EQ(run(R"("no\r\n+OK" a b)"),
            Error("ERR unknown command 'no  +OK', with args beginning with: 'a' 'b' "));
  const std::string longWord(1000, 'x');
  EXPECT_LT(runWords({longWord, longWord, longWord}).text.size(), 320);
  EXPECT_EQ(run("OBJECT nonsense"), Error("ERR unknown subcommand 'nonsense'. Try OBJECT HELP."));
  EXPECT_TRUE(run("client|id").text.starts_with("ERR unknown command"));
}

TEST_F(Dispatch, AnErrorQuotesAWordUpToItsFirstNul) {
  EXPECT_EQ(run(R"(EXPIRE k 1 "a\x00b")"), Error("ERR Unsupported option a"));
  EXPECT_EQ(run(R"(HELLO 3 "a\x00b")"), Error("ERR Syntax error in HELLO option 'a'"));
}

TEST_F(Dispatch, CountsCallsRejectionsAndFailuresApart) {
  for (const char* request : {"SET k v", "INCR n", "INCR k", "INCR"}) run(request);
  const commands::CommandCounters& incr = engine().table().find("incr")->counters;
  EXPECT_EQ(incr.calls, 2);
  EXPECT_EQ(incr.failed, 1);
  EXPECT_EQ(incr.rejected, 1);
  EXPECT_EQ(engine().dispatcher().counters().errors.byCode.at("ERR"), 2);
}

TEST_F(Dispatch, OnlyAChangeHasAnEffect) {
  EXPECT_EQ(effectsOf("SET k v"), "SET k v");
  for (const char* request : {"GET k", "SETNX k w", "DEL missing", "INCR k", "PERSIST k"})
    EXPECT_EQ(effectsOf(request), "") << request;
}

TEST_F(Dispatch, AnExpiryLeavesInOneUnitWithTheWriteThatFoundIt) {
  run("SET k 5 PX 1");
  advance(2ms);
  EXPECT_EQ(effectsOf("INCR k"), "MULTI; DEL k; INCR k; EXEC");
}

TEST_F(Dispatch, WhileBusyOnlyAFewCommandsRun) {
  engine().dispatcher().gate().setBusy(commands::Error{"BUSY now"});
  EXPECT_EQ(run("GET k"), Error("BUSY now"));
  EXPECT_EQ(run("MULTI"), ok);
  EXPECT_EQ(run("EXEC"), Error("EXECABORT Transaction discarded because of: BUSY now"));
  engine().dispatcher().gate().setBusy(std::nullopt);
  EXPECT_EQ(run("GET k"), nil);
}

}  // namespace dictum::test
