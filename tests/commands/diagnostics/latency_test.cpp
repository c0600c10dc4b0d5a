#include "tests/commands/diagnostics/fixture.hpp"

namespace dictum::test {

namespace {

using Latency = DiagnosticsTest;

TEST_F(Latency, KeepsNothingWithoutAThreshold) {
  run("SLOW 1000000");
  EXPECT_EQ(run("LATENCY LATEST"), emptyArray);
  EXPECT_EQ(run("LATENCY HISTORY command"), emptyArray);
  EXPECT_EQ(run("LATENCY GRAPH command"), Error("ERR No samples available for event 'command'"));
  EXPECT_TRUE(run("LATENCY DOCTOR").text.starts_with("Spikes are not recorded."));
}

TEST_F(Latency, KeepsTheWorstSpikeOfEachSecond) {
  diagnostics.latency().setThreshold(10);
  for (const char* request : {"SLOW 50000", "SLOW 20000", "QUICK 9999"}) run(request);
  time += 1s;
  for (const char* request : {"SLOW 10000", "QUICK 30000"}) run(request);
  const Integer next(startSecond + 1);
  EXPECT_EQ(run("LATENCY HISTORY command"),
            (Array{Array{Integer(startSecond), Integer(50)}, Array{next, Integer(10)}}));
  EXPECT_EQ(run("LATENCY LATEST"), (Array{Array{Bulk("command"), next, Integer(10), Integer(50)},
                                          Array{Bulk("fast-command"), next, Integer(30), Integer(30)}}));
  EXPECT_TRUE(run("LATENCY GRAPH command")
                  .text.starts_with("command - high 50 ms, low 10 ms (all time high 50 ms)\n#"));
  EXPECT_TRUE(run("LATENCY DOCTOR")
                  .text.starts_with("command: spikes 2, average 30 ms, worst 50 ms, latest 0 s ago\n"));

  EXPECT_EQ(run("LATENCY RESET command command nonsense"), Integer(1));
  EXPECT_EQ(run("LATENCY RESET"), Integer(1));
  EXPECT_EQ(run("LATENCY LATEST"), emptyArray);
}

TEST_F(Latency, OldSpikesDropOutButTheWorstIsRemembered) {
  diagnostics.latency().setThreshold(1);
  run("SLOW 5000000");
  repeat(200, "SLOW 1000000");
  EXPECT_EQ(run("LATENCY HISTORY command").items.size(), 160U);
  EXPECT_EQ(run("LATENCY LATEST")[0][3], Integer(5000));
}

}  // namespace

}  // namespace dictum::test
