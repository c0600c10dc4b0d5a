#include <gtest/gtest.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <random>
#include <tuple>
#include <vector>

#include "dict/dict.hpp"
#include "tests/dict/test_dict.hpp"

namespace dictum::test {
namespace {

/// Makes a whole pass and returns how often it reported each key below `keys`.
/// `between` runs after each call but the last, and is told how many there have been.
std::vector<int> scanCounts(
    const TestDict& dict, std::size_t keys,
    const std::function<void(std::size_t)>& between = [](std::size_t) {}) {
  std::vector<int> counts(keys);
  Cursor cursor = 0;
  for (std::size_t calls = 1;; ++calls) {
    cursor = dict.scan(cursor, [&](const Item& item) {
      if (item.key < keys) ++counts[item.key];
    });
    if (cursor == 0) return counts;
    between(calls);
  }
}

TEST(DictScan, AnEmptyDictEndsThePassAtOnce) {
  const TestDict dict;
  EXPECT_EQ(dict.scan(12345, [](const Item&) { ADD_FAILURE(); }), 0U);
}

TEST(DictScan, TheCursorCountsInReverseBinary) {
  TestDict dict;
  dict.fillTo(64);
  Cursor cursor = 0;
  for (const Cursor expected : {4, 2, 6, 1, 5, 3, 7, 0}) {
    cursor = dict.scan(cursor, [](const Item&) {});
    EXPECT_EQ(cursor, expected);
  }
}

TEST(DictScan, AnyCursorLeadsToOneBelowTheNumberOfBuckets) {
  TestDict dict;
  dict.fillToMidRehash(64);
  std::mt19937_64 random(1);
  for (int i = 0; i < 2000; ++i) ASSERT_LT(dict.scan(random(), [](const Item&) {}), 128U);
  EXPECT_EQ(dict.scan(UINT64_MAX, [](const Item&) {}), 0U);
}

TEST(DictScan, ReportsEachEntryOnceWhereverARehashStands) {
  TestDict dict;
  dict.fillTo(100);
  for (const bool growing : {true, false}) {
    ASSERT_TRUE(growing ? dict.reserve(2048) : dict.shrinkToFit());
    do {
      ASSERT_EQ(scanCounts(dict, 100), std::vector(100, 1));
    } while (dict.rehash(1));
  }
}

TEST(DictScan, ReportsEachEntryOnceWhileTheTableGrows) {
  for (const HashFunction hash : {evenHash, clumpedHash, lopsidedHash, crowdedHash}) {
    TestDict dict(hash);
    dict.fillTo(200);
    const auto grow = [&](std::size_t) { dict.addRange(dict.size(), dict.size() + 23); };
    EXPECT_EQ(scanCounts(dict, 200, grow), std::vector(200, 1));
    EXPECT_GE(dict.buckets(), 256U);
  }
}

/// The parameter is how many times smaller or larger the table gets.
class DictScanAcross : public testing::TestWithParam<std::size_t> {
 protected:
  static constexpr std::size_t largeBuckets = 256;
  static std::size_t keys() { return largeBuckets / GetParam() * 8; }

  /// How far the rehash gets as it starts, and then between calls.
  struct Pace {
    std::size_t atFirst;
    std::size_t later;

    std::size_t steps(bool first) const { return first ? atFirst : later; }
  };
  static constexpr Pace paces[] = {{0, 0}, {9, 0}, {0, 1}, {5, 3}, {largeBuckets, 0}};
};
INSTANTIATE_TEST_SUITE_P(, DictScanAcross, testing::Values(2, 4, 16, 64), testing::PrintToStringParamName());

TEST_P(DictScanAcross, AShrinkAfterAnyCallMissesAndRepeatsNothing) {
  TestDict dict;
  dict.fillTo(keys());
  for (const Pace pace : paces) {
    for (std::size_t start = 1; start < largeBuckets; ++start) {
      ASSERT_TRUE(dict.reserve(largeBuckets * 8));
      dict.finishRehash();
      const std::vector<int> counts = scanCounts(dict, keys(), [&](std::size_t calls) {
        if (calls == start) dict.shrinkToFit();
        if (calls >= start) dict.rehash(pace.steps(calls == start));
      });
      ASSERT_EQ(dict.buckets(), largeBuckets / GetParam());
      ASSERT_EQ(counts, std::vector(keys(), 1)) << "shrink after call " << start;
    }
  }
}

TEST_P(DictScanAcross, GrowthAfterAnyCallMissesAndRepeatsNothing) {
  TestDict dict;
  dict.fillTo(keys());
  for (const Pace pace : paces) {
    for (std::size_t start = 1; start < largeBuckets / GetParam(); ++start) {
      const std::vector<int> counts = scanCounts(dict, keys(), [&](std::size_t calls) {
        if (calls >= start && dict.reserve(largeBuckets * 8)) dict.rehash(pace.steps(calls == start));
      });
      ASSERT_EQ(dict.buckets(), largeBuckets);
      ASSERT_EQ(counts, std::vector(keys(), 1)) << "growth after call " << start;
      dict.finishRehash();
      dict.shrinkToFit();
      dict.finishRehash();
    }
  }
}

TEST(DictScan, EndsAndReportsEachEntryOnceWhileTheTableSwingsBackAndForth) {
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    std::mt19937_64 random(seed);
    TestDict dict(seed % 3 == 0 ? crowdedHash : evenHash);
    dict.fillTo(120);
    const std::vector<int> counts = scanCounts(dict, 120, [&](std::size_t) {
      if (!dict.rehash(random() % 30) && !dict.shrinkToFit()) std::ignore = dict.reserve(128 << random() % 7);
    });
    ASSERT_EQ(counts, std::vector(120, 1)) << seed;
  }
}

TEST(DictScan, ACursorInsideAChainLeavesOutTheHashesBeforeIt) {
  // The tags of one bucket tell only the outer two from the cursor.
  constexpr std::uint64_t position = 0x8000'0100'0000'0000;
  TestDict dict(identityHash);
  for (const std::uint64_t key : {std::uint64_t{1}, position - 1, position, UINT64_MAX}) dict.add(key);
  std::vector<std::uint64_t> keys;
  const auto note = [&](const Item& item) { keys.push_back(item.key); };
  dict.scan(reverseBits(position), note);
  EXPECT_EQ(keys, (std::vector<std::uint64_t>{position, UINT64_MAX}));

  keys.clear();
  dict.scan(reverseBits(position + 1), note);
  EXPECT_EQ(keys.size(), 4U);
}

TEST(DictScan, ANewPassIsShortAfterMostEntriesWereScannedAndErased) {
  TestDict dict;
  dict.fillTo(30'000);
  dict.eraseInScanOrderDownTo(50);
  std::size_t calls = 0;
  const std::vector<int> counts = scanCounts(dict, 30'000, [&](std::size_t soFar) { calls = soFar; });
  EXPECT_EQ(std::ranges::count(counts, 1), 50);
  EXPECT_LT(calls, 100U);
}

}  // namespace
}  // namespace dictum::test
