#include <gtest/gtest.h>

#include <cstddef>
#include <cstdint>
#include <random>
#include <vector>

#include "dict/dict.hpp"
#include "tests/dict/test_dict.hpp"

namespace dictum::test {
namespace {

/// Grows and shrinks a dict, and expects it to hold exactly what it has accepted.
void growAndShrink(TestDict& dict, std::uint64_t keys) {
  std::vector<bool> accepted(keys);
  for (std::uint64_t key = 0; key < keys; ++key) accepted[key] = dict.add(key) == Insertion::Added;
  ASSERT_EQ(dict.tableBytes(), dict.ledger.bytes());
  for (std::uint64_t key = 10; key < keys; ++key) ASSERT_EQ(dict.erase(key), accepted[key]) << key;

  dict.ledger.grantAll();
  for (std::uint64_t key = 0; key < 10; ++key)
    ASSERT_EQ(dict.add(key), accepted[key] ? Insertion::Exists : Insertion::Added);
  dict.finishRehash();
  ASSERT_FALSE(dict.rehashing());
  ASSERT_TRUE(dict.holdsRange(0, 10));
}

/// Runs once for each request that the dict makes, and refuses `refusals` from that one on.
void failAtEveryAllocation(HashFunction hash, std::uint64_t keys, std::size_t refusals) {
  for (std::size_t granted = 0; !testing::Test::HasFailure(); ++granted) {
    SCOPED_TRACE(granted);
    TestDict dict(hash);
    dict.ledger.refuse(granted, refusals);
    growAndShrink(dict, keys);
    if (dict.ledger.refused > 0) continue;
    EXPECT_GT(granted, 30U);
    return;
  }
}

TEST(DictWithoutMemory, SurvivesOneFailureAtEveryAllocation) {
  failAtEveryAllocation(evenHash, 1200, 1);
  failAtEveryAllocation(clumpedHash, 300, 1);
  failAtEveryAllocation(lopsidedHash, 1200, 1);
  failAtEveryAllocation(crowdedHash, 130, 1);
}

TEST(DictWithoutMemory, SurvivesRunningOutAtEveryAllocation) {
  failAtEveryAllocation(evenHash, 1200, SIZE_MAX);
  failAtEveryAllocation(clumpedHash, 300, SIZE_MAX);
  failAtEveryAllocation(lopsidedHash, 1200, SIZE_MAX);
  failAtEveryAllocation(crowdedHash, 130, SIZE_MAX);
}

TEST(DictWithoutMemory, EveryWayToAddSaysSoAndLeavesTheEntryWithTheCaller) {
  TestDict dict;
  Item item{8};
  for (const std::uint64_t keys : {0, 8}) {
    dict.ledger.grantAll();
    dict.fillTo(keys);
    dict.ledger.refuse();
    EXPECT_FALSE(dict.findOrPrepare(8));
    EXPECT_EQ(dict.insert(&item), Insertion::NoMemory);
    EXPECT_EQ(dict.insertNew(&item, dict.hashOf(8)), Insertion::NoMemory);
    EXPECT_EQ(dict.replace(&item), Insertion::NoMemory);
    EXPECT_FALSE(dict.reserve(100));
    EXPECT_TRUE(dict.holdsRange(0, keys));
  }
  EXPECT_EQ(dict.replace(dict.make(3)), Insertion::Replaced);
}

TEST(DictWithoutMemory, ATableThatCannotBeMappedPutsGrowthOff) {
  TestDict dict;
  dict.fillTo(16384);
  dict.ledger.refuse(0, 1);
  EXPECT_EQ(dict.add(16384), Insertion::Added);
  EXPECT_FALSE(dict.rehashing());
  EXPECT_EQ(dict.add(16385), Insertion::Added);
  EXPECT_GT(dict.ledger.mappedBytes, 0U);
  EXPECT_TRUE(dict.holdsRange(0, 16386));
}

TEST(DictWithoutMemory, AChainThatCannotMoveWholeStaysWhereItIs) {
  for (const bool growing : {true, false}) {
    for (std::size_t granted = 0; granted < 8; ++granted) {
      TestDict dict(clumpedHash);
      ASSERT_TRUE(dict.reserve(growing ? 128 : 512));
      dict.fillTo(120);
      ASSERT_TRUE(growing ? dict.reserve(256) : dict.shrinkToFit());
      dict.ledger.refuse(granted / 2, 1 + granted % 2);
      EXPECT_FALSE(dict.rehash(1000));
      EXPECT_TRUE(dict.rehashing());
      EXPECT_TRUE(dict.holdsRange(0, 120));
      dict.ledger.grantAll();
      dict.finishRehash();
      EXPECT_TRUE(dict.holdsRange(0, 120));
      EXPECT_EQ(dict.statistics().table.overflowBuckets, 15U);
    }
  }
}

TEST(DictWithoutMemory, CanStillBeSampledAndEmptied) {
  TestDict dict;
  dict.fillTo(500);
  dict.ledger.refuse();
  std::mt19937_64 random(1);
  while (!dict.empty()) ASSERT_TRUE(dict.erase(dict.randomEntry(random)->key));
  EXPECT_EQ(dict.capacity(), 512U);
  dict.ledger.grantAll();
  EXPECT_TRUE(dict.shrinkIfSparse());
}

}  // namespace
}  // namespace dictum::test
