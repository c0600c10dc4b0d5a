#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <random>
#include <span>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

#include "dict/dict.hpp"
#include "tests/dict/test_dict.hpp"

namespace dictum::test {
namespace {

struct CountingGenerator : std::mt19937_64 {
  result_type operator()() {
    ++calls;
    return std::mt19937_64::operator()();
  }

  std::size_t calls = 0;
};

using Tally = std::unordered_map<std::uint64_t, std::size_t>;

/// Pearson's chi-square test that all `outcomes` are equally likely. It fails a fair tally about once in
/// 30,000 seeds: the statistic's cube root is nearly normal, and may lie four deviations above its mean.
testing::AssertionResult isUniform(const Tally& tally, std::size_t outcomes) {
  if (tally.size() != outcomes)
    return testing::AssertionFailure() << tally.size() << " outcomes of " << outcomes;
  double expected = 0;
  for (const auto& [outcome, count] : tally)
    expected += static_cast<double>(count) / static_cast<double>(outcomes);
  double chiSquare = 0;
  for (const auto& [outcome, count] : tally)
    chiSquare += std::pow(static_cast<double>(count) - expected, 2) / expected;
  const auto freedom = static_cast<double>(outcomes - 1);
  const double variance = 2 / (9 * freedom);
  if (std::cbrt(chiSquare / freedom) < 1 - variance + 4 * std::sqrt(variance))
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << "chi-square " << chiSquare << " with " << freedom
                                     << " degrees of freedom";
}

class DictSampling : public testing::Test {
 protected:
  Tally drawEachAbout200Times(TestDict& dict) {
    Tally tally;
    for (std::size_t i = 0; i < 200 * dict.size(); ++i) ++tally[dict.randomEntry(random)->key];
    return tally;
  }

  /// A safe iterator keeps the layout as it is for all the draws.
  testing::AssertionResult drawsUniformlyAsItStands(TestDict& dict) {
    const auto pause = dict.safeEntries();
    return isUniform(drawEachAbout200Times(dict), dict.size());
  }

  /// The generator's calls for one entry, on average over a thousand.
  double drawsPerEntry(TestDict& dict) {
    random.calls = 0;
    for (int i = 0; i < 1000; ++i) dict.randomEntry(random);
    return static_cast<double>(random.calls) / 1000;
  }

  CountingGenerator random;
};

TEST_F(DictSampling, TheChiSquareTestSeesTheBiasOfChoosingAChainFirst) {
  TestDict dict;
  dict.fillTo(512);
  Tally tally;
  for (int i = 0; i < 100'000; ++i) {
    std::vector<std::uint64_t> chain;
    dict.scan(random(), [&](const Item& item) { chain.push_back(item.key); });
    if (!chain.empty()) ++tally[chain[random() % chain.size()]];
  }
  EXPECT_EQ(tally.size(), 512U);
  EXPECT_FALSE(isUniform(tally, 512));
}

TEST_F(DictSampling, AnEmptyDictHasNothingToDraw) {
  TestDict dict;
  std::array<Item*, 3> chosen{};
  EXPECT_EQ(dict.randomEntry(random), nullptr);
  EXPECT_TRUE(dict.sample(chosen, random).empty());
}

TEST_F(DictSampling, AConstDictIsDrawnFromWithoutMovingItsRehash) {
  TestDict dict;
  EXPECT_EQ(std::as_const(dict).randomEntry(random), nullptr);
  dict.fillTo(16);
  ASSERT_TRUE(dict.reserve(4096));
  dict.rehash(1);
  const std::uint64_t before = dict.fingerprint();
  Tally tally;
  for (int i = 0; i < 1600; ++i) ++tally[std::as_const(dict).randomEntry(random)->key];
  EXPECT_TRUE(isUniform(tally, 16));
  EXPECT_EQ(dict.fingerprint(), before);
}

TEST_F(DictSampling, IsUniformOnAFullTable) {
  TestDict dict;
  dict.fillTo(512);
  EXPECT_TRUE(drawsUniformlyAsItStands(dict));
  EXPECT_LT(drawsPerEntry(dict), 2);
}

TEST_F(DictSampling, IsUniformInMidGrowth) {
  TestDict dict;
  dict.fillToMidRehash(64);
  const auto pause = dict.safeEntries();
  dict.addRange(513, 800);
  ASSERT_GT(dict.statistics().table.overflowBuckets, 0U);
  ASSERT_GT(dict.statistics().target.overflowBuckets, 0U);
  EXPECT_TRUE(drawsUniformlyAsItStands(dict));
  EXPECT_LT(drawsPerEntry(dict), 3);
}

TEST_F(DictSampling, IsUniformInMidShrink) {
  TestDict dict;
  dict.fillTo(2048);
  dict.eraseRange(204, 2048);
  ASSERT_TRUE(dict.rehash(71));
  EXPECT_TRUE(drawsUniformlyAsItStands(dict));
}

TEST_F(DictSampling, IsUniformAfterScanAndDeleteEmptiedMostOfOneEnd) {
  for (const std::size_t left : {1000, 200}) {
    TestDict dict;
    dict.fillTo(8000);
    dict.eraseInScanOrderDownTo(left);
    EXPECT_TRUE(drawsUniformlyAsItStands(dict)) << left;
  }
}

TEST_F(DictSampling, IsUniformWithTheBoundaryInsideAFork) {
  TestDict dict(crowdedHash);
  dict.fillToMidRehash(64);
  EXPECT_TRUE(drawsUniformlyAsItStands(dict));
  EXPECT_LT(drawsPerEntry(dict), 8);
}

TEST_F(DictSampling, IsUniformWithAllInFiveChains) {
  TestDict dict(clumpedHash);
  dict.fillTo(300);
  EXPECT_TRUE(drawsUniformlyAsItStands(dict));
  EXPECT_LT(drawsPerEntry(dict), 4);
}

TEST_F(DictSampling, IsUniformEvenInTheDrawThatShrinksTheTable) {
  TestDict dict;
  dict.fillTo(10);
  Tally tally;
  for (int i = 0; i < 3000; ++i) {
    ASSERT_TRUE(dict.reserve(2048));
    dict.finishRehash();
    ++tally[dict.randomEntry(random)->key];
  }
  EXPECT_TRUE(isUniform(tally, 10));
}

TEST_F(DictSampling, TakesFewDrawsAtEveryStageOfScanAndDelete) {
  TestDict dict;
  dict.fillTo(50'000);
  for (std::size_t left = 50'000; left > 0; left = left * 3 / 4) {
    dict.eraseInScanOrderDownTo(left);
    ASSERT_LT(drawsPerEntry(dict), 25) << left;
  }
}

TEST_F(DictSampling, TakesFewDrawsWhileEveryDrawnEntryIsErased) {
  TestDict dict;
  dict.fillTo(30'000);
  while (!dict.empty()) dict.erase(dict.randomEntry(random)->key);
  EXPECT_LT(random.calls, 6 * 30'000U);
}

TEST_F(DictSampling, PaysOnceForAShrinkThatIsOverdue) {
  TestDict dict;
  ASSERT_TRUE(dict.reserve(1'000'000));
  dict.add(1);
  EXPECT_EQ(dict.randomEntry(random)->key, 1U);
  EXPECT_LT(random.calls, 2000U);
  EXPECT_LT(drawsPerEntry(dict), 12);
}

TEST_F(DictSampling, GetsRidOfOverflowBucketsThatLongChainsLeftBehind) {
  TestDict dict;
  dict.add(0);
  {
    const auto pause = dict.safeEntries();
    dict.addRange(1, 3000);
  }
  dict.eraseRange(2, 3000);
  ASSERT_EQ(dict.buckets(), 1U);
  EXPECT_LT(drawsPerEntry(dict), 12);
  EXPECT_TRUE(dict.holdsRange(0, 2));
}

TEST_F(DictSampling, ASampleOfASparseDictShrinksItInsteadOfWalkingItEachTime) {
  TestDict dict;
  dict.fillTo(20'000);
  dict.eraseRangeInPlace(3, 20'000);
  std::array<Item*, 5> chosen{};
  EXPECT_EQ(dict.sample(chosen, random).size(), 3U);
  EXPECT_LT(dict.tableBytes(), 5000U);
}

TEST_F(DictSampling, ASampleHasDifferentEntriesAndAsManyAsThereAre) {
  TestDict dict;
  dict.fillToMidRehash(16);
  for (std::size_t wanted = 0; wanted < 140; ++wanted) {
    std::vector<Item*> room(wanted);
    std::unordered_set<std::uint64_t> keys;
    const std::span<Item*> chosen = dict.sample(room, random);
    for (const Item* item : chosen) keys.insert(item->key);
    ASSERT_EQ(chosen.size(), std::min(wanted, dict.size()));
    ASSERT_EQ(keys.size(), chosen.size());
  }
}

TEST_F(DictSampling, EverySampleIsEquallyLikely) {
  // Three of twelve are drawn, and four of twelve are picked in a walk.
  for (const auto& [wanted, subsets] : {std::array<std::size_t, 2>{3, 220}, {4, 495}}) {
    TestDict dict(lopsidedHash);
    dict.fillTo(12);
    std::vector<Item*> room(wanted);
    Tally tally;
    for (std::size_t i = 0; i < 100 * subsets; ++i) {
      std::uint64_t subset = 0;
      for (const Item* item : dict.sample(room, random)) subset |= std::uint64_t{1} << item->key;
      ++tally[subset];
    }
    EXPECT_TRUE(isUniform(tally, subsets)) << wanted;
  }
}

}  // namespace
}  // namespace dictum::test
