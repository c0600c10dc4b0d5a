#include <gtest/gtest.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <vector>

#include "dict/dict.hpp"
#include "tests/dict/test_dict.hpp"

namespace dictum::test {
namespace {

constexpr std::size_t chainLimit = 36;

std::size_t longestChain(const TestDict& dict) {
  const DictStatistics statistics = dict.statistics();
  return std::max(statistics.table.longestChain, statistics.target.longestChain);
}

/// The keys below `count`, as a scan of a dict with `evenHash` comes to them.
std::vector<std::uint64_t> keysInHashOrder(std::size_t count) {
  std::vector<std::uint64_t> keys(count);
  std::iota(keys.begin(), keys.end(), 0);
  std::ranges::sort(keys, {}, evenHash);
  return keys;
}

TEST(DictForks, DeletingInScanOrderLeavesShortChainsAndASmallTable) {
  TestDict dict;
  dict.fillTo(50'000);
  for (std::size_t left = 50'000; left > 0; left = left * 7 / 8) {
    dict.eraseInScanOrderDownTo(left);
    ASSERT_LE(longestChain(dict), chainLimit) << left;
    ASSERT_LE(dict.tableBytes(), 200 * left + 10'000) << left;
  }
}

TEST(DictForks, ScanAndDeleteRemovesEveryEntryInOnePass) {
  TestDict dict;
  dict.fillTo(20'000);
  Cursor cursor = 0;
  do {
    std::vector<std::uint64_t> keys;
    cursor = dict.scan(cursor, [&](const Item& item) { keys.push_back(item.key); });
    ASSERT_LE(keys.size(), chainLimit);
    for (const std::uint64_t key : keys) ASSERT_TRUE(dict.erase(key));
  } while (cursor != 0);
  EXPECT_TRUE(dict.empty());
}

TEST(DictForks, FillingInScanOrderKeepsChainsShortAndLeavesNoFork) {
  TestDict dict;
  std::size_t nextLook = 1;
  for (const std::uint64_t key : keysInHashOrder(30'000)) {
    ASSERT_EQ(dict.add(key), Insertion::Added);
    if (dict.size() < nextLook) continue;
    nextLook += 1 + nextLook / 16;
    ASSERT_LE(longestChain(dict), chainLimit) << dict.size();
    ASSERT_LE(dict.tableBytes(), 70 * dict.size() + 10'000) << dict.size();
  }
  dict.finishRehash();
  EXPECT_TRUE(dict.holdsRange(0, 30'000));
  const TableStatistics table = dict.statistics().table;
  EXPECT_EQ(std::reduce(table.chainLengths.begin(), table.chainLengths.end()), table.buckets);
}

TEST(DictForks, AStepOfARehashMovesOneBranch) {
  TestDict dict(crowdedHash);
  dict.addRange(0, 1025);
  ASSERT_TRUE(dict.rehashing());
  for (std::size_t moved = 0; dict.rehash(1);) {
    const std::size_t now = dict.statistics().target.entries;
    ASSERT_LE(now - moved, chainLimit);
    moved = now;
    if (moved % 8 == 0) {
      ASSERT_TRUE(dict.holdsRange(0, 1025));
    }
  }
  EXPECT_TRUE(dict.holdsRange(0, 1025));
}

TEST(DictForks, ReserveFinishesARehashOfFarMoreBranchesThanBuckets) {
  TestDict dict(crowdedHash);
  dict.allowGrowth(false);
  for (std::uint64_t key = 1; dict.size() < 39; key += 2) dict.add(key);
  ASSERT_EQ(dict.buckets(), 1U);
  ASSERT_TRUE(dict.reserve(400));
  EXPECT_TRUE(dict.reserve(4000));
}

TEST(DictForks, EmptiedForksDoNotPileUp) {
  const std::vector<std::uint64_t> keys = keysInHashOrder(30'000);
  constexpr std::size_t window = 200;
  TestDict dict;
  for (std::size_t at = 0; at < keys.size(); ++at) {
    dict.add(keys[at]);
    if (at >= window) {
      ASSERT_TRUE(dict.erase(keys[at - window]));
    }
    ASSERT_LE(dict.tableBytes(), 50'000U) << at;
  }
}

TEST(DictForks, NoChainForksUnderASafeIterator) {
  TestDict dict(crowdedHash);
  dict.fillTo(300);
  std::vector<int> visits(300);
  std::uint64_t next = 300;
  for (const Item& item : dict.safeEntries()) {
    if (item.key >= visits.size()) continue;
    ++visits[item.key];
    dict.addRange(next, next + 10);
    next += 10;
  }
  EXPECT_EQ(visits, std::vector<int>(300, 1));
  EXPECT_GT(longestChain(dict), chainLimit);
  dict.add(next);
  dict.finishRehash();
  EXPECT_LE(longestChain(dict), chainLimit);
  EXPECT_TRUE(dict.holdsRange(0, next + 1));
}

TEST(DictForks, EqualHashesShareOneLongChain) {
  TestDict dict(clumpedHash);
  dict.fillTo(1000);
  EXPECT_EQ(longestChain(dict), 200U);
  EXPECT_LT(dict.tableBytes(), 20'000U);
}

}  // namespace
}  // namespace dictum::test
