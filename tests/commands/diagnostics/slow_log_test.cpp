#include "tests/commands/diagnostics/fixture.hpp"

namespace dictum::test {

namespace {

class SlowLog : public DiagnosticsTest {
 protected:
  Words newestWords() { return run("SLOWLOG GET 1")[0][3].texts(); }
};

TEST_F(SlowLog, KeepsWhatReachesTheThresholdNewestFirst) {
  run("CLIENT SETNAME worker");
  for (const char* request : {"SLOW 9999", "SLOW 10000", "QUICK 2000000"}) run(request);
  const Bulk address("127.0.0.1:5000");
  EXPECT_EQ(run("SLOWLOG GET"), (Array{Array{Integer(1), Integer(startSecond + 2), Integer(2'000'000),
                                             Bulks({"QUICK", "2000000"}), address, Bulk("worker")},
                                       Array{Integer(0), Integer(startSecond), Integer(10'000),
                                             Bulks({"SLOW", "10000"}), address, Bulk("worker")}}));
  EXPECT_EQ(run("SLOWLOG RESET"), ok);
  run("SLOW 10000");
  EXPECT_EQ(run("SLOWLOG GET")[0][0], Integer(2));
}

TEST_F(SlowLog, ObeysItsLimits) {
  diagnostics.setSlowLogLimits(1, 12);
  repeat(20, "SLOW 1");
  EXPECT_EQ(run("SLOWLOG GET").items.size(), 10U);
  EXPECT_EQ(run("SLOWLOG GET -1").items.size(), 12U);
  EXPECT_EQ(run("SLOWLOG GET 0"), emptyArray);
  for (const char* request : {"SLOWLOG GET -2", "SLOWLOG GET x"})
    EXPECT_EQ(run(request), Error("ERR count should be greater than or equal to -1"));
  diagnostics.setSlowLogLimits(-1, 3);
  run("SLOW 1000000");
  EXPECT_EQ(run("SLOWLOG LEN"), Integer(3));
  EXPECT_EQ(newestWords(), wordsOf("SLOW 1"));
}

TEST_F(SlowLog, AbridgesLongRequests) {
  Words request = {"SLOW", "10000", "0", "0", std::string(130, 'v')};
  request.resize(40);
  client.runWords(request);
  const Words shown = newestWords();
  ASSERT_EQ(shown.size(), 32U);
  EXPECT_EQ(shown[4], std::string(128, 'v') + "... (2 more bytes)");
  EXPECT_EQ(shown.back(), "... (9 more arguments)");
}

TEST_F(SlowLog, LogsTheCommandsOfATransactionOrScriptUnderTheirCaller) {
  for (const char* request : {"MULTI", "SLOW 10000", "EXEC"}) run(request);
  EXPECT_EQ(run("SLOWLOG LEN"), Integer(1));
  run("EVAL \"redis.call('slow', 20000)\" 0");
  const Resp entries = run("SLOWLOG GET");
  EXPECT_EQ(entries[0][3][0], Bulk("EVAL"));
  EXPECT_EQ(entries[1][3], Bulks({"slow", "20000"}));
  EXPECT_EQ(entries[1][4], Bulk("127.0.0.1:5000"));
}

TEST_F(SlowLog, ShowsNoPassword) {
  diagnostics.setSlowLogLimits(0, 128);
  engine.table().rename("auth", "login");
  const std::pair<const char*, const char*> cases[] = {
      {"login secret", "login (redacted)"},
      {"LOGIN a b c", "LOGIN (redacted) (redacted) (redacted)"},
      {"HELLO 2 aUth user secret SETNAME n", "HELLO 2 aUth (redacted) (redacted) SETNAME n"},
      {"HELLO AUTH user secret", "HELLO AUTH (redacted) (redacted)"},
      {"HELLO 2 AUTH secret", "HELLO 2 AUTH (redacted)"},
      {"MIGRATE h 1 k 0 5 AUTH secret COPY", "MIGRATE h 1 k 0 5 AUTH (redacted) COPY"},
      {"MIGRATE h 1 keys 0 5 AUTH2 auth secret", "MIGRATE h 1 keys 0 5 AUTH2 (redacted) (redacted)"},
      {"COMMAND GETKEYS MIGRATE h 1 k 0 5 AUTH secret", "COMMAND GETKEYS MIGRATE h 1 k 0 5 AUTH (redacted)"},
      {"CONFIG SET hz 5 RequirePass a masterauth b",
       "CONFIG SET hz 5 RequirePass (redacted) masterauth (redacted)"},
      {"SET auth requirepass", "SET auth requirepass"},
  };
  for (const auto& [request, shown] : cases) {
    run(request);
    EXPECT_EQ(newestWords(), wordsOf(shown));
  }
}

}  // namespace

}  // namespace dictum::test
