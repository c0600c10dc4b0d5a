#include "dict/dict.hpp"

#include <gtest/gtest.h>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <numeric>
#include <utility>
#include <vector>

#include "tests/dict/test_dict.hpp"

namespace dictum::test {
namespace {

TEST(Dict, TakesNoMemoryUntilSomethingIsAdded) {
  TestDict dict;
  EXPECT_EQ(dict.find(1), nullptr);
  EXPECT_FALSE(dict.erase(1));
  dict.prefetchBucket(1);
  EXPECT_EQ(dict.prefetchEntry(1), nullptr);
  EXPECT_EQ(dict.guess(1), nullptr);
  EXPECT_FALSE(dict.rehash(1));
  EXPECT_FALSE(dict.shrinkToFit());
  EXPECT_TRUE(dict.holdsRange(0, 0));
  EXPECT_EQ(dict.ledger.bytes(), 0U);
}

TEST(Dict, InsertKeepsTheEntryThatIsThere) {
  TestDict dict;
  EXPECT_EQ(dict.add(7, 1), Insertion::Added);
  EXPECT_EQ(dict.add(7, 2), Insertion::Exists);
  EXPECT_EQ(dict.find(7)->value, 1U);
}

TEST(Dict, APreparedSlotCountsOnlyOnceItIsFilled) {
  TestDict dict(clumpedHash);
  for (std::uint64_t key = 0; key < 100; ++key) {
    ASSERT_TRUE(dict.findOrPrepare(key));
    ASSERT_TRUE(dict.holdsRange(0, key));
    auto slot = dict.findOrPrepare(key);
    ASSERT_EQ(slot.entry(), nullptr);
    slot.fill(dict.make(key));
    ASSERT_EQ(dict.findOrPrepare(key).entry(), slot.entry());
  }
}

TEST(DictDeathTest, FillingATakenSlotAborts) {
  TestDict dict;
  dict.add(1);
  Item item{1};
  EXPECT_DEATH(dict.findOrPrepare(1).fill(&item), "only an empty slot");
}

TEST(DictDeathTest, FillingAStaleSlotAborts) {
  TestDict dict;
  auto slot = dict.findOrPrepare(1);
  dict.add(2);
  Item item{1};
  EXPECT_DEATH(slot.fill(&item), "the dict changed");
}

TEST(Dict, AKnownHashIsNotComputedAgain) {
  TestDict dict;
  EXPECT_EQ(dict.insertNew(dict.make(1), evenHash(1)), Insertion::Added);
  EXPECT_NE(dict.find(1, evenHash(1)), nullptr);
  EXPECT_NE(dict.findOrPrepare(1, evenHash(1)).entry(), nullptr);
  EXPECT_TRUE(dict.erase(1, evenHash(1)));
  EXPECT_EQ(dict.hashes, 0U);
}

/// Owns nothing, and tells of each release.
struct ReportingTraits {
  using Entry = Item;
  using Key = std::uint64_t;
  static Key key(const Item& item) { return item.key; }
  static std::uint64_t hash(Key key) { return evenHash(key); }
  static bool equal(Key left, Key right) { return left == right; }

  std::function<void(Item*)> release;
};

TEST(Dict, ReplaceInstallsTheNewEntryBeforeItReleasesTheOld) {
  Item older{1};
  Item newer{1};
  std::vector<Item*> released;
  std::vector<Item*> installedThen;
  Dict<ReportingTraits> dict({[&](Item* item) {
    released.push_back(item);
    installedThen.push_back(std::as_const(dict).find(1));
  }});
  EXPECT_EQ(dict.replace(&older), Insertion::Added);
  EXPECT_EQ(dict.replace(&newer), Insertion::Replaced);
  EXPECT_EQ(released, std::vector{&older});
  EXPECT_EQ(installedThen, std::vector{&newer});
  EXPECT_EQ(dict.extract(1), &newer);
}

TEST(Dict, ReplacingAnEntryWithItselfReleasesNothing) {
  TestDict dict;
  dict.add(1);
  EXPECT_EQ(dict.replace(dict.find(1)), Insertion::Replaced);
  EXPECT_EQ(dict.liveItems, 1U);
}

TEST(Dict, RepointFollowsEntriesThatMoveDuringAnIteration) {
  TestDict dict(clumpedHash);
  dict.fillToMidRehash(16);
  dict.keyReads = 0;
  for (Item& item : dict.entries()) {
    ASSERT_TRUE(dict.repoint(&item, dict.make(item.key, item.value + 1), dict.hashOf(item.key)));
    dict.release(&item);
  }
  EXPECT_EQ(dict.keyReads, 0U);
  for (std::uint64_t key = 0; key < dict.size(); ++key) EXPECT_EQ(dict.find(key)->value, 1U);
}

TEST(Dict, RepointAndUnlinkGoByAddressAndNotByKey) {
  TestDict dict;
  dict.add(1);
  Item twin{1};
  EXPECT_FALSE(dict.repoint(&twin, &twin, dict.hashOf(1)));
  EXPECT_FALSE(dict.unlink(&twin, dict.hashOf(1)));
  EXPECT_TRUE(dict.holdsRange(1, 2));
}

TEST(Dict, AnExtractedEntryLivesUntilItIsReleased) {
  TestDict dict;
  dict.add(1, 10);
  Item* item = dict.extract(1);
  EXPECT_EQ(dict.extract(1), nullptr);
  EXPECT_EQ(item->value, 10U);
  EXPECT_EQ(dict.liveItems, 1U);
  dict.release(item);
  EXPECT_EQ(dict.liveItems, 0U);
}

TEST(Dict, ClearReportsProgressAndLeavesAUsableDict) {
  TestDict dict;
  dict.fillToMidRehash(16384);
  const std::size_t before = dict.size();
  std::vector<std::size_t> reports;
  dict.clear([&](std::size_t released) {
    reports.push_back(released);
    EXPECT_EQ(dict.liveItems, before - released);
  });
  EXPECT_EQ(reports, (std::vector<std::size_t>{65536, 131072}));
  EXPECT_EQ(dict.liveItems, 0U);
  EXPECT_EQ(dict.ledger.bytes(), 0U);
  dict.addRange(0, 100);
  EXPECT_TRUE(dict.holdsRange(0, 100));
}

TEST(Dict, SwapTakesTraitsMemoryAndARehashAlong) {
  Observer other;
  TestDict dict;
  TestDict::Dict swapped({&other, clumpedHash}, {&other.ledger});
  dict.fillToMidRehash(64);
  dict.swap(swapped);
  EXPECT_TRUE(swapped.rehashing());
  for (std::uint64_t key = 0; key <= 512; ++key) EXPECT_NE(swapped.find(key), nullptr);
  EXPECT_EQ(dict.hashOf(3), clumpedHash(3));
  EXPECT_EQ(dict.insert(other.make(3)), Insertion::Added);
  EXPECT_EQ(dict.tableBytes(), other.ledger.bytes());
  dict.swap(swapped);
}

TEST(Dict, MovingReleasesWhatIsOverwrittenAndLeavesAnEmptyDict) {
  TestDict source;
  TestDict destination;
  source.fillToMidRehash(64);
  destination.addRange(1000, 1100);
  destination.Dict::operator=(std::move(source));
  EXPECT_EQ(destination.liveItems, 0U);
  EXPECT_TRUE(destination.holdsRange(0, 513));
  // NOLINTNEXTLINE(bugprone-use-after-move): the state after a move is what is tested
  source.addRange(600, 700);
  EXPECT_TRUE(source.holdsRange(600, 700));
}

TEST(Dict, FindManyAgreesWithFindForBatchesOfAnyLength) {
  TestDict dict;
  dict.fillToMidRehash(16);
  for (const std::size_t length : {0, 1, 31, 32, 33, 200}) {
    std::vector<std::uint64_t> keys(length);
    std::iota(keys.begin(), keys.end(), 110);
    Item untouched;
    std::vector<Item*> found(length, &untouched);
    dict.findMany(keys, found);
    for (std::size_t i = 0; i < length; ++i) EXPECT_EQ(found[i], dict.peek(keys[i]));
  }
}

TEST(Dict, PrefetchEntryLooksInOneBucketAndGuessInTheWholeChain) {
  // All are in the first chain, each with a tag of its own.
  TestDict dict([](std::uint64_t key) { return key << 49; });
  dict.fillTo(12);
  std::size_t prefetched = 0;
  for (const Item& item : dict.entries()) {
    dict.keyReads = 0;
    const Item* entry = dict.prefetchEntry(dict.hashOf(item.key));
    EXPECT_TRUE(entry == &item || entry == nullptr);
    if (entry) ++prefetched;
    EXPECT_EQ(dict.guess(dict.hashOf(item.key)), &item);
    EXPECT_EQ(dict.keyReads, 0U);
  }
  EXPECT_EQ(prefetched, 7U);
  EXPECT_EQ(dict.prefetchEntry(dict.hashOf(12)), nullptr);
  EXPECT_EQ(dict.guess(dict.hashOf(12)), nullptr);
}

TEST(Dict, AGuessMayBeWrongWhereFindIsNot) {
  TestDict dict(identityHash);
  dict.add(1);
  EXPECT_EQ(dict.guess(2), dict.find(1));
  EXPECT_EQ(dict.find(2), nullptr);
}

TEST(Dict, TagsSpareMostMissesFromReadingAnEntry) {
  TestDict dict;
  dict.fillTo(1024);  // full, and at the size where a tag has the fewest bits beyond the index: eight
  dict.keyReads = 0;
  for (std::uint64_t key = 1024; key < 11'024; ++key) ASSERT_EQ(dict.find(key), nullptr);
  EXPECT_LT(dict.keyReads, 400U);
}

TEST(DictStatistics, CountChainsAndOverflowBuckets) {
  TestDict dict(clumpedHash);
  dict.fillTo(100);
  const DictStatistics statistics = dict.statistics();
  EXPECT_EQ(statistics.table.buckets, 16U);
  EXPECT_EQ(statistics.table.entries, 100U);
  EXPECT_EQ(statistics.table.longestChain, 20U);
  EXPECT_EQ(statistics.table.overflowBuckets, 10U);
  EXPECT_EQ(statistics.table.chainLengths[0], 11U);
  EXPECT_EQ(statistics.table.chainLengths[20], 5U);
  EXPECT_EQ(statistics.table.fill(), 100.0 / 128);
  EXPECT_EQ(statistics.target.buckets, 0U);
  EXPECT_EQ(statistics.target.fill(), 0.0);

  dict.addRange(100, 500);
  dict.finishRehash();
  EXPECT_EQ(dict.statistics().table.chainLengths.back(), 5U);
}

TEST(DictStatistics, CoverBothTablesDuringARehash) {
  TestDict dict(regularHash);
  dict.fillTo(128);
  ASSERT_TRUE(dict.reserve(256));
  dict.rehash(4);
  const auto [table, target] = dict.statistics();
  EXPECT_EQ(table.buckets, 16U);
  EXPECT_EQ(table.entries, 96U);
  EXPECT_EQ(table.chainLengths[8], 12U);
  EXPECT_EQ(target.buckets, 32U);
  EXPECT_EQ(target.entries, 32U);
  EXPECT_EQ(target.chainLengths[4], 8U);
}

TEST(DictStatistics, ShowThatErasingKeepsChainsTight) {
  TestDict dict([](std::uint64_t) { return std::uint64_t{0}; });
  dict.fillTo(50);
  for (std::size_t left = 49; left > 6; --left) {
    dict.erase(left * 7 % 50);
    ASSERT_EQ(dict.statistics().table.overflowBuckets, (left - 2) / 7) << left;
  }
}

}  // namespace
}  // namespace dictum::test
