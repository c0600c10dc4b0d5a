#include "store/types/sorted_set/sorted_set.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <random>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace dictum::store {

namespace {

using Listing = std::vector<std::pair<double, std::string>>;

constexpr double infinity = std::numeric_limits<double>::infinity();

Listing listingOf(const SortedSet& set, RankRange range, Direction direction = Direction::Ascending) {
  Listing listing;
  set.forEach(range, direction, [&](ScoredMember each) { listing.emplace_back(each.score, each.member); });
  return listing;
}

/// Pearson's statistic for counts that should all be equal.
double chiSquare(const std::map<std::string, int>& counts, double expected) {
  double sum = 0;
  for (const auto& [outcome, count] : counts) sum += (count - expected) * (count - expected) / expected;
  return sum;
}

}  // namespace

/// Runs in both forms: the parameter is the most members that are packed.
class SortedSetModel : public testing::TestWithParam<std::int64_t> {
 protected:
  SortedSetModel() {
    environment.limits.zsetMaxListpackEntries = GetParam();
    environment.limits.zsetMaxListpackValue = 1000;
  }

  std::size_t below(std::size_t limit) { return random() % limit; }

  std::string anyMember() {
    const auto number = static_cast<std::int64_t>(below(120));
    switch (below(4)) {
      case 0: return std::to_string(number);
      case 1: return std::to_string(-number * number * number * number * number);
      case 2: return std::string(3 * number, '\xff');
      default: return '0' + std::to_string(number);
    }
  }

  /// Many are equal, and many others are equal once they are rounded to a float.
  double anyScore() {
    const auto number = static_cast<double>(below(20));
    const double scores[] = {number,         -number / 10, number / 7, 1.7e12 + number,
                             number * 1e300, 5e-324,       infinity,   -infinity};
    return scores[below(std::size(scores))];
  }

  RankRange anyRange(std::size_t longest) {
    const std::size_t first = below(model.size() + 1);
    return {first, below(std::min(longest, model.size() - first) + 1)};
  }

  Listing::iterator find(const std::string& member) {
    return std::ranges::find(model, member, &Listing::value_type::second);
  }
  Listing::iterator at(std::size_t rank) { return model.begin() + static_cast<std::ptrdiff_t>(rank); }

  void setOne(const std::string& member, double score) {
    const auto old = find(member);
    EXPECT_EQ(set.set(member, score), old == model.end() ? std::nullopt : std::optional(old->first));
    if (old != model.end()) model.erase(old);
    model.emplace(std::ranges::lower_bound(model, std::pair(score, member)), score, member);
  }

  void removeOne(const std::string& member) {
    const auto old = find(member);
    EXPECT_EQ(set.remove(member), old != model.end());
    if (old != model.end()) model.erase(old);
  }

  void removeRange(RankRange range) {
    set.remove(range);
    model.erase(at(range.first), at(range.end()));
  }

  void checkMember(const std::string& member) {
    const auto expected = find(member);
    const auto standing = set.standing(member);
    ASSERT_EQ(standing.has_value(), expected != model.end());
    if (!standing) return;
    EXPECT_EQ(standing->rank, expected - model.begin());
    EXPECT_EQ(standing->score, expected->first);
    EXPECT_EQ(set.score(member), expected->first);
  }

  void checkRange(RankRange range) {
    Listing expected(at(range.first), at(range.end()));
    EXPECT_EQ(listingOf(set, range), expected);
    std::ranges::reverse(expected);
    EXPECT_EQ(listingOf(set, range, Direction::Descending), expected);
  }

  void checkScores(double low, double high) {
    const RankRange range = set.ranksOf(ScoreRange{{low, false}, {high, true}});
    Listing expected = model;
    std::erase_if(expected, [&](const auto& each) { return each.first < low || each.first > high; });
    EXPECT_EQ(listingOf(set, range), expected);
    std::erase_if(expected, [&](const auto& each) { return each.first == low || each.first == high; });
    EXPECT_EQ(set.ranksOf(ScoreRange{{low, true}, {high, false}}).count, expected.size());
  }

  void fill(int count) {
    for (int i = 0; i < count; ++i) setOne(std::to_string(i), i % 3);
  }

  Environment environment{SipHash(1, 2), 3};
  Draft<SortedSet> set{environment};
  Listing model;
  std::mt19937_64 random{4};
};

TEST_P(SortedSetModel, AgreesWithASortedVector) {
  for (int step = 0; step < 4000 && !HasFailure(); ++step) {
    if (step % 1000 == 999)
      removeRange({0, model.size()});
    else if (below(30) == 0)
      removeRange(anyRange(12));
    else if (below(5) == 0)
      removeOne(anyMember());
    else
      setOne(anyMember(), anyScore());
    ASSERT_EQ(set.size(), model.size());
    checkMember(anyMember());
    checkRange(anyRange(step % 100 == 0 ? 1000 : 5));
    if (step % 8 == 0) checkScores(anyScore(), anyScore());
  }
}

TEST_P(SortedSetModel, FindsRangesOfNames) {
  using enum LexCut::Side;
  for (int i = 0; i < 200; ++i) setOne(anyMember(), 0);
  for (std::size_t rank = 0; rank < model.size(); ++rank) {
    const std::string& name = model[rank].second;
    EXPECT_EQ(set.ranksOf(LexRange{{name, Before}, {name, After}}), (RankRange{rank, 1}));
    EXPECT_EQ(set.ranksOf(LexRange{{"", Before}, {name, Before}}), (RankRange{0, rank}));
    EXPECT_EQ(set.ranksOf(LexRange{{name, After}, {"", AfterAll}}).count, model.size() - rank - 1);
    EXPECT_EQ(set.ranksOf(LexRange{{name, After}, {name, Before}}).count, 0);
  }
}

TEST_P(SortedSetModel, AScanReportsEveryMember) {
  fill(300);
  std::set<std::pair<double, std::string>> seen;
  Cursor cursor = 0;
  do {
    cursor = set.scan(cursor, [&](ScoredMember each) { seen.emplace(each.score, each.member); });
  } while (cursor != 0);
  EXPECT_EQ(Listing(seen.begin(), seen.end()), model);
}

TEST_P(SortedSetModel, ACopyIsItsOwn) {
  fill(300);
  Draft<SortedSet> copy(environment);
  store::Pacer pacer;
  copy.install(OwnedEntry(set.entry()->clone(pacer)));
  set.remove(RankRange{0, 300});
  EXPECT_EQ(listingOf(copy, {0, copy.size()}), model);
}

TEST_P(SortedSetModel, FillsANewSetFromARangeOrAList) {
  fill(300);
  for (const RankRange range : {RankRange{7, 0}, RankRange{7, 30}, RankRange{7, 290}}) {
    const Listing expected(at(range.first), at(range.end()));
    Draft<SortedSet> fromRange(environment);
    fromRange.fill(set, range);
    EXPECT_EQ(listingOf(fromRange, {0, fromRange.size()}), expected);

    std::vector<ScoredMember> members;
    members.reserve(expected.size());
    for (const auto& [score, member] : expected) members.push_back({member, score});
    Draft<SortedSet> fromList(environment);
    fromList.fill(members);
    EXPECT_EQ(listingOf(fromList, {0, fromList.size()}), expected);
  }
}

TEST_P(SortedSetModel, EveryMemberIsDrawnEquallyOften) {
  fill(50);
  std::map<std::string, int> counts;
  int left = 50 * 400;
  set.drawWhile([&](ScoredMember drawn) {
    ++counts[std::string(drawn.member)];
    return --left > 0;
  });
  EXPECT_EQ(counts.size(), 50);
  EXPECT_LT(chiSquare(counts, 400), 95) << "chance exceeds this once in 10,000 times";
}

TEST_P(SortedSetModel, EveryPairIsSampledEquallyOften) {
  fill(10);
  std::map<std::string, int> counts;
  for (int i = 0; i < 45 * 200; ++i) {
    std::string digits;
    set.sample(2, [&](ScoredMember drawn) { digits += drawn.member; });
    std::ranges::sort(digits);
    ++counts[digits];
  }
  EXPECT_EQ(counts.size(), 45);
  EXPECT_LT(chiSquare(counts, 200), 88) << "chance exceeds this once in 10,000 times";
}

INSTANTIATE_TEST_SUITE_P(Forms, SortedSetModel, testing::Values(0, 40, 1000));

}  // namespace dictum::store
