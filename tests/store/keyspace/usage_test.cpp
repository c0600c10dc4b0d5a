#include "store/keyspace/usage.hpp"

#include <gtest/gtest.h>

#include <cstdint>

namespace dictum::store {

namespace {

class UsageTest : public testing::Test {
 protected:
  static constexpr Millis minute = 60'000;
  static constexpr Millis now = 1'700'000'000'000;

  int frequencyAfter(int uses) {
    std::uint32_t bits = usage.ofNewKey(now);
    for (int use = 0; use < uses; ++use) bits = usage.afterUse(bits, now, random);
    return usage.frequency(bits, now);
  }

  Usage usage{.measure = Usage::Measure::Frequency};
  Random random{1};  // NOLINT(*-random-generator-seed,cert-msc*): a test must repeat
};

TEST_F(UsageTest, IdleTimeIsRightAcrossTheWrapOfTheClock) {
  usage.measure = Usage::Measure::Recency;
  const Millis beforeWrap = Millis{Usage::clockMask} * 1000;
  const std::uint32_t bits = usage.afterUse(0, beforeWrap, random);
  for (const Millis seconds : {0, 1, 5, 190 * 86'400})
    EXPECT_EQ(Usage::idleSeconds(bits, beforeWrap + seconds * 1000), seconds);
}

TEST_F(UsageTest, ASecondUseCountsOnlyAmongKeysOfTheSameSecond) {
  usage.measure = Usage::Measure::Recency;
  const std::uint64_t once = usage.coldness(usage.ofNewKey(now), now);
  EXPECT_LT(usage.coldness(usage.afterUse(0, now, random), now), once);
  EXPECT_GT(usage.coldness(usage.afterUse(0, now - 1000, random), now), once);
}

TEST_F(UsageTest, TheCounterRisesEverMoreSlowlyAndStopsAtItsTop) {
  EXPECT_EQ(frequencyAfter(0), 5);
  EXPECT_EQ(frequencyAfter(1), 6);
  EXPECT_NEAR(frequencyAfter(1000), 19, 6);
  EXPECT_NEAR(frequencyAfter(100'000), 146, 20);
  usage.logFactor = 0;
  EXPECT_EQ(frequencyAfter(100), 105);
  EXPECT_EQ(frequencyAfter(1000), 255);
}

TEST_F(UsageTest, TheCounterFallsByOneForEachIdlePeriod) {
  const std::uint32_t bits = Usage::ofFrequency(10, now);
  usage.decayMinutes = 2;
  EXPECT_EQ(usage.frequency(bits, now + 7 * minute), 7);
  EXPECT_EQ(usage.frequency(bits, now + 100 * minute), 0);
  usage.decayMinutes = 0;
  EXPECT_EQ(usage.frequency(bits, now + 100 * minute), 10);
}

}  // namespace

}  // namespace dictum::store
