#include <gtest/gtest.h>

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <numeric>

#include "dict/dict.hpp"
#include "tests/dict/test_dict.hpp"

namespace dictum::test {
namespace {

std::size_t bucketsMoved(const TestDict& dict) {
  const TableStatistics table = dict.statistics().table;
  return table.buckets - std::reduce(table.chainLengths.begin(), table.chainLengths.end());
}

TEST(DictResize, GrowsWhenFullAndNoSooner) {
  TestDict dict;
  for (std::size_t capacity = 8; capacity <= 4096; capacity *= 2) {
    dict.addRange(dict.size(), capacity);
    ASSERT_FALSE(dict.rehashing());
    ASSERT_EQ(dict.capacity(), capacity);
    dict.add(capacity);
    ASSERT_TRUE(dict.rehashing());
    ASSERT_EQ(dict.capacity(), 2 * capacity);
  }
}

TEST(DictResize, ShrinksBelowATenthEvenWhileGrowthIsHeldBack) {
  TestDict dict;
  dict.fillTo(1024);
  dict.allowGrowth(false);
  dict.eraseRange(103, 1024);
  EXPECT_EQ(dict.capacity(), 1024U);
  dict.erase(102);
  EXPECT_EQ(dict.capacity(), 256U);
  dict.finishRehash();
  EXPECT_TRUE(dict.holdsRange(0, 102));
}

TEST(DictResize, ErasingAloneKeepsTheTableInProportion) {
  TestDict dict;
  dict.fillTo(50'000);
  for (std::uint64_t key = 0; key < 50'000; ++key) {
    dict.erase(key);
    ASSERT_LE(dict.tableBytes(), 500 * dict.size() + 2000) << dict.size();
  }
}

TEST(DictResize, HeldBackGrowthIsForcedAtFiveTimesFull) {
  TestDict dict;
  dict.fillTo(64);
  dict.allowGrowth(false);
  dict.addRange(64, 320);
  EXPECT_EQ(dict.capacity(), 64U);
  EXPECT_EQ(dict.statistics().table.fill(), 5.0);
  dict.add(320);
  EXPECT_EQ(dict.capacity(), 512U);
  dict.finishRehash();
  EXPECT_TRUE(dict.holdsRange(0, 321));
}

TEST(DictResize, GrowthResumesWithTheFirstInsertAfterItIsAllowed) {
  TestDict dict;
  dict.allowGrowth(false);
  dict.addRange(0, 30);
  EXPECT_EQ(dict.capacity(), 8U);
  dict.allowGrowth(true);
  dict.add(30);
  EXPECT_EQ(dict.capacity(), 32U);
}

TEST(DictResize, ReservedRoomIsFilledWithoutARehash) {
  TestDict dict;
  ASSERT_TRUE(dict.reserve(1000));
  for (std::uint64_t key = 0; key < 1000; ++key) {
    dict.add(key);
    ASSERT_FALSE(dict.rehashing());
  }
  EXPECT_TRUE(dict.reserve(10));
  EXPECT_FALSE(dict.reserve(SIZE_MAX));
  EXPECT_EQ(dict.capacity(), 1024U);
}

TEST(DictResize, ReserveCutsALongShrinkShort) {
  for (const std::size_t count : {512, 4096}) {
    TestDict dict;
    ASSERT_TRUE(dict.reserve(65536));
    dict.addRange(0, 5);
    ASSERT_TRUE(dict.shrinkToFit());
    EXPECT_TRUE(dict.reserve(count));
    dict.finishRehash();
    EXPECT_EQ(dict.capacity(), count);
    EXPECT_TRUE(dict.holdsRange(0, 5));
  }
}

TEST(DictResize, ShrinkToFitGoesAllTheWayInRoundsOf64) {
  TestDict dict;
  ASSERT_TRUE(dict.reserve(8 << 14));
  dict.addRange(0, 8);
  ASSERT_TRUE(dict.shrinkToFit());
  EXPECT_EQ(dict.buckets(), 256U);
  dict.finishRehash();
  EXPECT_EQ(dict.buckets(), 1U);
  EXPECT_FALSE(dict.shrinkToFit());
  EXPECT_TRUE(dict.holdsRange(0, 8));
}

TEST(DictRehash, EachFindInsertAndEraseMovesOneBucket) {
  TestDict dict(regularHash);
  dict.addRange(0, 513);
  EXPECT_EQ(bucketsMoved(dict), 0U);
  dict.find(1);
  EXPECT_EQ(bucketsMoved(dict), 1U);
  dict.add(1000);
  EXPECT_EQ(bucketsMoved(dict), 2U);
  dict.erase(1000);
  EXPECT_EQ(bucketsMoved(dict), 3U);
  dict.peek(1);
  EXPECT_EQ(bucketsMoved(dict), 3U);
  EXPECT_TRUE(dict.rehash(20));
  EXPECT_EQ(bucketsMoved(dict), 23U);
  EXPECT_FALSE(dict.rehash(100));
  EXPECT_FALSE(dict.rehashing());
}

TEST(DictRehash, AStepPassesAtMostTenEmptyBuckets) {
  const HashFunction upperHalf = [](std::uint64_t key) { return evenHash(key) | std::uint64_t{1} << 63; };
  TestDict dict(upperHalf);
  dict.addRange(0, 2049);
  dict.rehash(1);
  EXPECT_EQ(bucketsMoved(dict), 10U);
  dict.rehash(5);
  EXPECT_EQ(bucketsMoved(dict), 60U);
}

/// Each look at it takes 0.3 ms.
struct TickingClock {
  static std::chrono::steady_clock::time_point now() {
    static std::chrono::steady_clock::time_point time;
    return time += std::chrono::microseconds(300);
  }
};

TEST(DictRehash, RehashMillisecondsLooksAtTheClockEveryHundredSteps) {
  TestDict dict(regularHash);
  dict.addRange(0, 8193);
  EXPECT_TRUE(dict.rehashMilliseconds<TickingClock>(1));
  EXPECT_EQ(bucketsMoved(dict), 400U);
  EXPECT_TRUE(dict.rehashMilliseconds<TickingClock>(0));
  EXPECT_EQ(bucketsMoved(dict), 500U);
  EXPECT_FALSE(dict.rehashMilliseconds<TickingClock>(1000));
  EXPECT_FALSE(dict.rehashing());
}

/// Finishes the rehash under way, and returns how many keys it hashed.
std::size_t hashesToFinish(TestDict& dict) {
  dict.hashes = 0;
  dict.finishRehash();
  return dict.hashes;
}

/// The parameter is a number of buckets at which tags move on to the next byte of the hash.
class DictTagWindow : public testing::TestWithParam<std::size_t> {};
INSTANTIATE_TEST_SUITE_P(, DictTagWindow, testing::Values(256, 65536), testing::PrintToStringParamName());

TEST_P(DictTagWindow, OnlyTheDoublingThatCrossesItHashesKeysAgain) {
  TestDict dict;
  dict.fillTo(500);
  for (const std::size_t buckets : {GetParam() / 4, GetParam() / 2, GetParam(), GetParam() * 2}) {
    ASSERT_TRUE(dict.reserve(8 * buckets));
    const std::size_t hashes = hashesToFinish(dict);
    ASSERT_EQ(dict.buckets(), buckets);
    EXPECT_TRUE(dict.holdsRange(0, 500));
    if (buckets == GetParam() / 4) continue;
    EXPECT_EQ(hashes, buckets == GetParam() ? 500U : 0U) << buckets;
  }
}

TEST_P(DictTagWindow, AFullTableCrossesItBothWays) {
  const std::size_t count = GetParam() / 2 * 8;
  TestDict dict;
  dict.fillToMidRehash(GetParam() / 2);
  EXPECT_TRUE(dict.holdsRange(0, count + 1));
  dict.finishRehash();
  ASSERT_EQ(dict.buckets(), GetParam());

  dict.erase(count);
  ASSERT_TRUE(dict.shrinkToFit());
  dict.rehash(GetParam() / 2 + 1);
  EXPECT_TRUE(dict.holdsRange(0, count));
  EXPECT_EQ(hashesToFinish(dict), 0U);
  ASSERT_EQ(dict.buckets(), GetParam() / 2);
  EXPECT_TRUE(dict.holdsRange(0, count));
}

TEST(DictRehash, TagsRebuiltByAShrinkServeLaterGrowth) {
  TestDict dict;
  dict.fillTo(60);
  for (const unsigned bits : {17, 7, 8, 15, 16, 4}) {
    ASSERT_TRUE(dict.reserve(std::size_t{8} << bits));
    dict.finishRehash();
    ASSERT_TRUE(dict.holdsRange(0, 60)) << bits;
    ASSERT_TRUE(dict.shrinkToFit());
    ASSERT_EQ(hashesToFinish(dict), 0U);
    ASSERT_TRUE(dict.holdsRange(0, 60)) << bits;
  }
}

TEST(DictRehash, ALargeTableIsGivenBackInSixteenths) {
  constexpr std::size_t buckets = 1 << 15;
  TestDict dict(regularHash);
  ASSERT_TRUE(dict.reserve(buckets * 8));
  dict.addRange(0, buckets * 8 + 1);
  const std::size_t bothTables = dict.ledger.mappedBytes;
  dict.rehash(buckets / 16 - 1);
  EXPECT_EQ(dict.ledger.mappedBytes, bothTables);
  dict.rehash(1);
  EXPECT_EQ(dict.ledger.mappedBytes, bothTables - buckets / 16 * 64);
}

TEST(DictRehash, TheOldTableIsGivenBackPieceByPiece) {
  constexpr std::size_t piece = LedgerMemory::pieceBytes;
  constexpr std::size_t bucketsInPiece = piece / 64;
  TestDict dict(regularHash);
  dict.addRange(0, 4 * bucketsInPiece * 8 + 1);
  for (std::size_t oldPieces = 4; oldPieces > 0; --oldPieces) {
    dict.rehash(bucketsInPiece - 1);
    ASSERT_EQ(dict.ledger.mappedBytes, (8 + oldPieces) * piece);
    dict.rehash(1);
    ASSERT_EQ(dict.ledger.mappedBytes, (8 + oldPieces - 1) * piece);
    ASSERT_EQ(dict.tableBytes(), dict.ledger.bytes());
    ASSERT_TRUE(dict.holdsRange(0, dict.size()));
  }
}

/// Memory that maps blocks of any size, and keeps count.
struct PagedMemory : SystemMemory {
  struct Counts {
    std::size_t heapCalls = 0;
    std::size_t mappedBytes = 0;
  };

  void* allocate(std::size_t bytes) const {
    ++counts->heapCalls;
    return SystemMemory::allocate(bytes);
  }
  void deallocate(void* address, std::size_t bytes) const {
    ++counts->heapCalls;
    SystemMemory::deallocate(address, bytes);
  }
  void* map(std::size_t bytes) const {
    counts->mappedBytes += bytes;
    return SystemMemory::map(bytes);
  }
  void unmap(void* address, std::size_t bytes) const {
    counts->mappedBytes -= bytes;
    SystemMemory::unmap(address, bytes);
  }

  Counts* counts;
};

TEST(DictResize, ALargeDictShrinksWithoutTheHeapAndReturnsToItWhenItGrowsAgain) {
  PagedMemory::Counts counts;
  Observer observer;
  Dict<ItemTraits, PagedMemory> dict(ItemTraits{&observer, evenHash}, PagedMemory{{}, &counts});
  for (std::uint64_t key = 0; key < 30'000; ++key)
    ASSERT_EQ(dict.insert(observer.make(key)), Insertion::Added);
  counts.heapCalls = 0;
  for (std::uint64_t key = 0; key < 30'000; ++key) ASSERT_TRUE(dict.erase(key));
  EXPECT_EQ(counts.heapCalls, 0U);
  EXPECT_EQ(counts.mappedBytes, dict.tableBytes());
  EXPECT_LT(counts.mappedBytes, 10'000U);

  for (std::uint64_t key = 0; key < 100; ++key) ASSERT_EQ(dict.insert(observer.make(key)), Insertion::Added);
  EXPECT_EQ(counts.mappedBytes, 0U);
}

TEST(DictRehash, NoStepFreesAllTheOldOverflowBucketsAtOnce) {
  TestDict dict(lopsidedHash);
  dict.addRange(0, 8193);
  ASSERT_GT(dict.ledger.blocks.size(), 15U);
  while (dict.rehashing()) {
    const std::size_t blocks = dict.ledger.blocks.size();
    dict.rehash(1);
    ASSERT_GE(dict.ledger.blocks.size() + 3, blocks);
    ASSERT_NE(dict.peek(blocks), nullptr);
  }
}

}  // namespace
}  // namespace dictum::test
