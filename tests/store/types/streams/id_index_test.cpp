#include "store/types/stream/id_index.hpp"

#include <gtest/gtest.h>

#include <optional>
#include <random>
#include <set>
#include <utility>
#include <vector>

namespace dictum::store {

namespace {

std::optional<StreamId> pointee(const StreamId* id) { return id ? std::optional(*id) : std::nullopt; }

std::vector<StreamId> idsOf(const IdIndex<StreamId>& index) {
  std::vector<StreamId> ids;
  index.forEachFrom(StreamId::min(), [&](StreamId id) {
    ids.push_back(id);
    return true;
  });
  return ids;
}

}  // namespace

TEST(IdIndex, BehavesLikeAnOrderedSetAsItGrowsAndShrinks) {
  std::mt19937_64 random(1);
  IdIndex<StreamId> index;
  std::set<StreamId> model;
  for (const unsigned percentInserts : {90, 3, 60, 0}) {
    for (int step = 0; step < 15'000; ++step) {
      const StreamId id{random() % 1000, random() % 4};
      const auto ceiling = model.lower_bound(id);
      ASSERT_EQ(pointee(index.ceiling(id)), pointee(ceiling == model.end() ? nullptr : &*ceiling));
      ASSERT_EQ(pointee(index.below(id)), pointee(ceiling == model.begin() ? nullptr : &*std::prev(ceiling)));
      ASSERT_EQ(index.find(id) != nullptr, model.contains(id));
      if (random() % 100 < percentInserts) {
        if (model.insert(id).second) index.insert(id);
      } else if (model.erase(id) == 1) {
        index.erase(id);
      }
    }
    ASSERT_EQ(index.size(), model.size());
    ASSERT_EQ(idsOf(index), std::vector(model.begin(), model.end()));
  }
}

TEST(IdIndex, SwapsAnyRangeForOtherItems) {
  for (const auto& [first, last] :
       {std::pair<std::uint64_t, std::uint64_t>{0, 1999}, {0, 511}, {3, 5}, {500, 1600}}) {
    IdIndex<StreamId> index;
    IdIndex<StreamId> other;
    std::vector<StreamId> inside;
    std::vector<StreamId> expected;
    for (std::uint64_t at = 0; at < 2000; ++at) {
      index.insert({at, 0});
      (at >= first && at <= last ? inside : expected).push_back({at, 0});
      if (at == first + 1) other.insert(expected.emplace_back(StreamId{at, 1}));
    }
    const IdRange range{{first, 0}, {last, 0}};
    EXPECT_EQ(index.estimateWithin(range), inside.size());
    index.swapRange(range, other);
    EXPECT_EQ(std::pair(idsOf(index), idsOf(other)), std::pair(expected, inside));
    EXPECT_EQ(std::pair(index.size(), other.size()), std::pair(expected.size(), inside.size()));
  }
}

TEST(IdIndex, RunsFillUpInOrderAndMergeWhenThinnedOut) {
  IdIndex<StreamId> index;
  for (std::uint64_t at = 0; at < 20 * 512; ++at) index.insert({at, 0});
  EXPECT_EQ(index.runCount(), 20U);
  for (std::uint64_t at = 0; at < 20 * 512; ++at)
    if (at % 512 != 0) index.erase({at, 0});
  EXPECT_EQ(index.runCount(), 1U);
}

}  // namespace dictum::store
