#include "commands/diagnostics/histogram.hpp"
#include "tests/commands/diagnostics/fixture.hpp"

namespace dictum::test {

namespace {

class Timing : public DiagnosticsTest {
 protected:
  const commands::CommandTimes::Times& timesOf(std::string_view name) {
    return diagnostics.times().of(*engine.table().find(name));
  }
};

TEST(Histogram, PercentilesAreAtMostThreePercentHigh) {
  for (std::chrono::nanoseconds duration = 0ns; duration < 1000h; duration += duration / 7 + 1ns) {
    commands::Histogram histogram;
    histogram.add(duration, 1);
    EXPECT_GE(histogram.percentile(50), duration);
    EXPECT_LE(histogram.percentile(50), duration + duration / 32);
  }
}

TEST(Histogram, RanksByWeight) {
  commands::Histogram histogram;
  histogram.add(10ns, 990);
  histogram.add(31ns, 9);
  histogram.add(32ns, 1);
  EXPECT_EQ(histogram.percentile(0), 10ns);
  EXPECT_EQ(histogram.percentile(99), 10ns);
  EXPECT_EQ(histogram.percentile(99.9), 31ns);
  EXPECT_EQ(histogram.percentile(100), 32ns);
  EXPECT_EQ(histogram.countBelow(32ns), 999U);
}

TEST_F(Timing, AQuickCommandSeldomReadsTheClockYetItsTotalsAreRight) {
  repeat(5000, "QUICK 2");
  clockReadings = 0;
  repeat(5000, "QUICK 2");
  EXPECT_LT(clockReadings, 120);
  EXPECT_EQ(timesOf("quick").total, 20ms);
  EXPECT_EQ(timesOf("quick").histogram.count(), 10'000U);
}

TEST_F(Timing, TheSampleDoesNotFallInStepWithAPattern) {
  for (int round = 0; round < 10'000; ++round) {
    run("QUICK 1");
    run("QUICK 9");
  }
  EXPECT_GT(timesOf("quick").total, 85ms);
  EXPECT_LT(timesOf("quick").total, 115ms);
}

TEST_F(Timing, FirstCallsAndOtherCommandsAreAllTimed) {
  for (int micros = 1; micros <= 15; ++micros) run("QUICK " + std::to_string(micros));
  EXPECT_EQ(timesOf("quick").total, 120us);
  repeat(1000, "SLOW 1");
  run("SLOW 50");
  EXPECT_EQ(timesOf("slow").total, 1050us);
}

TEST_F(Timing, ASlowSampleStandsForItselfAndTheNextCallsAreTimed) {
  warmUp();
  while (engine.table().find("quick")->counters.untimed > 0) run("QUICK 1");
  const auto before = timesOf("quick").total;
  run("QUICK 50000");
  run("QUICK 7");
  run("QUICK 3");
  EXPECT_EQ(timesOf("quick").total - before, 50'010us);
}

TEST_F(Timing, ABulkyCallIsCaughtBetweenSamples) {
  const Words bulky[] = {{"QUICK", "20000", "0", "0", std::string(100'000, 'v')},
                         {"QUICK", "20000", "100000"},
                         {"QUICK", "20000", "0", "100000"},
                         [] {
                           Words many = {"QUICK", "20000", "0", "0"};
                           many.resize(10'000);
                           return many;
                         }()};
  for (const Words& request : bulky) {
    run("SLOWLOG RESET");
    warmUp();
    engine.dispatcher().readClock();
    client.runWords(request);
    const Resp entries = run("SLOWLOG GET");
    ASSERT_EQ(entries.items.size(), 1U);
    EXPECT_EQ(entries[0][2], Integer(20'000));
  }
}

TEST_F(Timing, ALowThresholdHasEveryCallTimed) {
  warmUp();
  diagnostics.setSlowLogLimits(5, 1000);
  for (int round = 0; round < 100; ++round) {
    repeat(9, "QUICK 4");
    run("QUICK 5");
  }
  EXPECT_EQ(run("SLOWLOG LEN"), Integer(100));
}

TEST_F(Timing, TimeSpentBlockedDoesNotCount) {
  diagnostics.setSlowLogLimits(0, 128);
  LocalClient waiter(engine);
  waiter.send("BLPOP list 0");
  time += 5s;
  run("RPUSH list a");
  EXPECT_EQ(waiter.receive(), Bulks({"list", "a"}));
  EXPECT_EQ(timesOf("blpop").total, 0s);
  EXPECT_EQ(timesOf("blpop").histogram.count(), 1U);
  EXPECT_EQ(run("SLOWLOG LEN"), Integer(2));
}

TEST_F(Timing, AClockThatIsSetBackGivesNoNegativeTime) {
  run("SLOW -1000000");
  EXPECT_EQ(timesOf("slow").total, 0s);
}

TEST_F(Timing, HistogramsAreCumulativeAndNamedOnce) {
  repeat(3, "SLOW 1");
  run("SLOW 30");
  run("SLOW 1000");
  run("SLOWLOG LEN");
  const Array buckets{Integer(1), Integer(3), Integer(33), Integer(4), Integer(1056), Integer(5)};
  EXPECT_EQ(run("LATENCY HISTOGRAM SLOW slow get nonsense"),
            (Array{Bulk("slow"), Array{Bulk("calls"), Integer(5), Bulk("histogram_usec"), buckets}}));
  EXPECT_EQ(run("LATENCY HISTOGRAM slowlog")[0], Bulk("slowlog|len"));
  EXPECT_EQ(run("LATENCY HISTOGRAM").items.size(), 6U);
}

TEST_F(Timing, WithoutTrackingOnlyTheTotalGrows) {
  repeat(1000, "QUICK 1");
  diagnostics.times().keepHistograms(false);
  repeat(1000, "QUICK 1");
  EXPECT_EQ(timesOf("quick").histogram.count(), 1000U);
  EXPECT_EQ(timesOf("quick").total, 2ms);
}

}  // namespace

}  // namespace dictum::test
