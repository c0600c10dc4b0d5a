#include "dict/iterator.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <random>
#include <ranges>
#include <vector>

#include "dict/dict.hpp"
#include "tests/dict/test_dict.hpp"

namespace dictum::test {
namespace {

static_assert(std::ranges::input_range<PlainRange<TestDict::Dict>>);
static_assert(std::ranges::input_range<SafeRange<TestDict::Dict>>);

TEST(DictSafeIterator, YieldsEachEntryOnceWhileTheCallerErasesIt) {
  for (const HashFunction hash : {evenHash, clumpedHash}) {
    TestDict dict(hash);
    dict.fillToMidRehash(64);
    std::vector<int> counts(dict.size());
    for (const Item& item : dict.safeEntries()) {
      ++counts[item.key];
      dict.erase(item.key);
    }
    EXPECT_EQ(counts, std::vector(counts.size(), 1));
    EXPECT_TRUE(dict.holdsRange(0, 0));
  }
}

/// Erases and adds random keys at each step. A key is never used twice.
void iterateAmidChanges(TestDict& dict, std::mt19937_64& random) {
  const std::size_t original = dict.size();
  std::vector<int> counts(original);
  for (const Item& item : dict.safeEntries()) {
    ASSERT_EQ(dict.peek(item.key), &item);
    ASSERT_EQ(++counts[item.key], 1);
    dict.erase(random() % counts.size());
    while (counts.size() < 3 * original && random() % 3 != 0) {
      dict.add(counts.size());
      counts.push_back(0);
    }
  }
  for (std::uint64_t key = 0; key < original; ++key) ASSERT_TRUE(counts[key] == 1 || !dict.peek(key)) << key;
}

TEST(DictSafeIterator, YieldsWhatStaysOnceWhileTheCallerAddsAndErasesOthers) {
  std::mt19937_64 random(1);
  for (const HashFunction hash : {evenHash, clumpedHash, lopsidedHash, crowdedHash}) {
    for (std::uint64_t keys = 1; keys < 140; ++keys) {
      TestDict dict(hash);
      dict.addRange(0, keys);
      iterateAmidChanges(dict, random);
    }
  }
}

TEST(DictSafeIterator, IsNotFooledWhenAnInsertExtendsTheBucketThatItIsIn) {
  for (std::uint64_t step = 0; step < 8; ++step) {
    TestDict dict;
    dict.fillTo(8);
    std::vector<int> counts(9);
    for (const Item& item : dict.safeEntries()) {
      ++counts[item.key];
      if (item.key == step) dict.add(8);
    }
    counts.pop_back();
    EXPECT_EQ(counts, std::vector(8, 1)) << step;
  }
}

TEST(DictSafeIterator, PausesRehashingUntilTheLastOneGoes) {
  TestDict dict;
  dict.fillToMidRehash(64);
  const std::size_t moved = dict.statistics().target.entries;
  {
    const auto outer = dict.safeEntries();
    for (const Item& item : dict.safeEntries()) dict.find(item.key);
    EXPECT_FALSE(dict.rehash(100));
    EXPECT_FALSE(dict.rehashMilliseconds(1000));
    EXPECT_FALSE(dict.reserve(10'000));
    EXPECT_EQ(dict.statistics().target.entries, moved);
  }
  dict.find(0);
  EXPECT_GT(dict.statistics().target.entries, moved);
}

TEST(DictSafeIterator, StartsTheShrinkThatItHeldBack) {
  TestDict dict;
  dict.fillTo(1000);
  for (const Item& item : dict.safeEntries()) {
    if (item.key >= 10) dict.erase(item.key);
    ASSERT_FALSE(dict.rehashing());
  }
  EXPECT_TRUE(dict.rehashing());
  dict.finishRehash();
  EXPECT_TRUE(dict.holdsRange(0, 10));
}

TEST(DictSafeIteratorDeathTest, ClearingOrSwappingUnderItAborts) {
  TestDict dict;
  TestDict other;
  const auto entries = dict.safeEntries();
  EXPECT_DEATH(dict.clear(), "while a safe iterator lives");
  EXPECT_DEATH(other.swap(dict), "while a safe iterator lives");
}

TEST(DictPlainIterator, AllowsWhateverLeavesTheDictAlone) {
  TestDict dict;
  dict.fillTo(100);
  for (Item& item : dict.entries()) {
    EXPECT_EQ(dict.find(item.key), &item);
    EXPECT_EQ(dict.add(item.key), Insertion::Exists);
    EXPECT_FALSE(dict.erase(100));
    ++item.value;
  }
  EXPECT_EQ(std::ranges::count(dict.entries(), 1U, &Item::value), 100);
}

class DictPlainIteratorDeathTest : public testing::Test {
 protected:
  void expectAbortAfter(void (*change)(TestDict&)) {
    const auto iterate = [&] {
      for ([[maybe_unused]] const Item& item : dict.entries()) change(dict);
    };
    EXPECT_DEATH(iterate(), "the dict changed under a plain iterator");
  }

  void SetUp() override { dict.fillTo(20); }

  TestDict dict;
};

TEST_F(DictPlainIteratorDeathTest, AnInsertAborts) {
  expectAbortAfter([](TestDict& changed) { changed.add(100); });
}

TEST_F(DictPlainIteratorDeathTest, AnEraseAborts) {
  expectAbortAfter([](TestDict& changed) { changed.erase(3); });
}

TEST_F(DictPlainIteratorDeathTest, ChangesThatCancelOutAbort) {
  expectAbortAfter([](TestDict& changed) {
    changed.add(100);
    changed.erase(100);
  });
}

TEST_F(DictPlainIteratorDeathTest, ClearingAbortsBeforeFreedBucketsAreRead) {
  expectAbortAfter([](TestDict& changed) { changed.clear(); });
}

TEST_F(DictPlainIteratorDeathTest, ALookUpThatMovesABucketAborts) {
  ASSERT_TRUE(dict.reserve(100));
  expectAbortAfter([](TestDict& changed) { changed.find(3); });
}

TEST_F(DictPlainIteratorDeathTest, AChangeAfterTheLastStepAbortsAtTheEnd) {
  const auto changeAndLeave = [&] {
    const auto entries = dict.entries();
    dict.erase(entries.begin()->key);
  };
  EXPECT_DEATH(changeAndLeave(), "the dict changed under a plain iterator");
}

}  // namespace
}  // namespace dictum::test
