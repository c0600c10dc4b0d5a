#include "store/types/sorted_set/sorted_set.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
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

/// Stands for a job, and calls a function where that would yield.
class AtEachStep final : public Pacer::Owner {
 public:
  explicit AtEachStep(std::function<void()> act) : act_(std::move(act)) {}

  void checkpoint() override { act_(); }
  bool idle() override { return false; }
  bool hasYielded() const noexcept override { return false; }
  void discard(std::shared_ptr<void>) noexcept override {}

 private:
  std::function<void()> act_;
};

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

  /// Every way to read shows the model, and none of the members that are `gone`.
  void checkEveryRead(const Listing& gone) {
    ASSERT_EQ(set.size(), model.size());
    checkRange({0, model.size()});
    checkRange(anyRange(100));
    checkScores(1, 1);
    for (int round = 0; round < 8; ++round) {
      checkMember(model[below(model.size())].second);
      EXPECT_EQ(set.score(gone[below(gone.size())].second), std::nullopt);
    }

    Listing seen;
    const auto note = [&](ScoredMember each) { seen.emplace_back(each.score, each.member); };
    for (Cursor cursor = set.scan(0, note); cursor != 0;) cursor = set.scan(cursor, note);
    std::ranges::sort(seen);
    EXPECT_EQ(std::exchange(seen, {}), model);
    set.sample(20, note);
    EXPECT_EQ(std::set(seen.begin(), seen.end()).size(), std::min<std::size_t>(20, model.size()));
    set.drawWhile([&](ScoredMember each) {
      note(each);
      return seen.size() < 40;
    });
    for (const auto& each : seen) EXPECT_TRUE(std::ranges::binary_search(model, each));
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
    fromRange.fill(set, range, environment.pacer);
    EXPECT_EQ(listingOf(fromRange, {0, fromRange.size()}), expected);

    Listing shuffled = expected;
    std::ranges::shuffle(shuffled, random);
    GatheredMembers members;
    for (const auto& [score, member] : shuffled) members.add({member, score});
    members.sortByScore(environment.pacer);
    Draft<SortedSet> fromList(environment);
    fromList.fill(members, environment.pacer);
    EXPECT_EQ(listingOf(fromList, {0, fromList.size()}), expected);
  }
}

TEST_P(SortedSetModel, ARangeLooksRemovedAtEveryStepOfItsRemoval) {
  for (const RankRange range :
       {RankRange{0, 200}, RankRange{100, 200}, RankRange{70, 150}, RankRange{1, 298}}) {
    fill(300);
    const Listing gone(at(range.first), at(range.end()));
    model.erase(at(range.first), at(range.end()));
    IndexedMembers* hiding = set.beginToRemove(range);
    ASSERT_EQ(hiding != nullptr, GetParam() < 300);
    checkEveryRead(gone);
    if (!hiding) continue;

    int steps = 0;
    AtEachStep job([&] {
      ++steps;
      EXPECT_TRUE(hiding->order().isConsistent());
      checkEveryRead(gone);
    });
    Pacer pacer(job, 1);
    hiding->removeHidden(pacer);
    EXPECT_GE(steps, 3);
    EXPECT_EQ(hiding->records().size(), model.size());
  }
}

TEST_P(SortedSetModel, NamesAreFoundAmongEqualScoresWhileOtherScoresAreHidden) {
  using enum LexCut::Side;
  fill(300);
  const bool hides = set.beginToRemove({0, 200}) != nullptr;
  EXPECT_EQ(hides, GetParam() < 300);
  for (std::size_t rank = 0; rank < 100; ++rank)
    EXPECT_EQ(set.ranksOf(LexRange{{model[200 + rank].second, Before}, {"", AfterAll}}),
              (RankRange{rank, 100 - rank}));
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

TEST(IndexedMembers, NoReadMovesTheRehashWhileItIsPinned) {
  IndexedMembers set(SipHash(1, 2));
  for (int n = 0; n < 200 || !set.records().rehashing(); ++n) set.set(std::to_string(n), n);
  Random random(1);
  Pacer pacer;
  const auto movesTheRehash = [&] {
    const std::uint64_t before = set.records().fingerprint();
    EXPECT_NE(set.find("7"), nullptr);
    for (int round = 0; round < 100; ++round) set.draw(random);
    set.sample(150, random, pacer, [](ScoredMember) {});
    return set.records().fingerprint() != before;
  };
  set.pin();
  EXPECT_FALSE(movesTheRehash());
  set.unpin();
  EXPECT_TRUE(movesTheRehash());
}

TEST(RankSample, EveryRankIsSampledEquallyOften) {
  Random random(1);
  Pacer pacer;
  // The first has few candidates, and in the second every rank is one.
  for (const std::size_t wanted : {2U, 20U}) {
    std::map<std::string, int> counts;
    for (std::size_t round = 0; round < std::size_t{50} * 100 / wanted; ++round) {
      std::vector<std::size_t> ranks;
      sampleRanks(wanted, 50, random, pacer, [&](std::size_t rank) { ranks.push_back(rank); });
      ASSERT_EQ(ranks.size(), wanted);
      ASSERT_EQ(std::ranges::adjacent_find(ranks, std::greater_equal()), ranks.end());
      for (const std::size_t rank : ranks) ++counts[std::to_string(rank)];
    }
    EXPECT_EQ(counts.size(), 50);
    EXPECT_LT(chiSquare(counts, 100), 95) << "chance exceeds this once in 10,000 times";
  }
}

INSTANTIATE_TEST_SUITE_P(Forms, SortedSetModel, testing::Values(0, 40, 1000));

}  // namespace dictum::store
