#include "store/types/sorted_set/member_tree.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numeric>
#include <random>
#include <string>
#include <vector>

#include "store/types/sorted_set/indexed_members.hpp"
#include "tests/support/moves_everything.hpp"

namespace dictum::store {

namespace {

/// A way to give member number `n` its score.
struct ScoreShape {
  const char* name;
  double (*scoreOf)(int n);
};

double extremeScore(int n) {
  using Limits = std::numeric_limits<double>;
  constexpr std::array scores = {-Limits::infinity(),  Limits::lowest(), -Limits::denorm_min(), -0.0, 0.0,
                                 Limits::denorm_min(), Limits::max(),    Limits::infinity()};
  return scores[static_cast<std::size_t>(n) % scores.size()];
}

constexpr ScoreShape scoreShapes[] = {
    {"Rising", [](int n) { return 1.7e12 + n; }},
    {"Equal", [](int) { return 7.0; }},
    {"RunsOfEqual", [](int n) { return std::floor(n / 100.0) - 5; }},
    {"Extremes", extremeScore},
    {"Exponential", [](int n) { return std::ldexp(n % 2 == 0 ? 1 : -1, n / 2 % 2000 - 1000); }},
    {"TightClusters", [](int n) { return 1 + n % 150 + n * 0x1p-44; }},
};

class MemberTreeModel : public testing::TestWithParam<ScoreShape> {
 protected:
  /// Enough for two levels of branches.
  static constexpr int many = 2100;

  static bool isBefore(const MemberRecord* left, const MemberRecord* right) {
    return left->value() < right->value();
  }

  /// Some names share a long prefix, and some are the prefix of others.
  static std::string nameOf(int n) {
    constexpr std::array<std::size_t, 6> prefixes = {260, 0, 0, 40, 0, 0};
    const std::size_t prefixBytes = prefixes[static_cast<std::size_t>(n) % prefixes.size()];
    return n == 0 ? "" : std::string(prefixBytes, '\xf0') + std::to_string(n);
  }

  std::size_t below(std::size_t limit) { return random() % limit; }
  std::vector<const MemberRecord*>::iterator at(std::size_t rank) {
    return model.begin() + static_cast<std::ptrdiff_t>(rank);
  }

  void add(int n) {
    const std::string name = nameOf(n);
    ASSERT_EQ(set.set(name, GetParam().scoreOf(n)), std::nullopt);
    const MemberRecord* record = set.find(name);
    model.insert(std::ranges::lower_bound(model, record, isBefore), record);
  }

  void addShuffled(int count) {
    std::vector<int> numbers(static_cast<std::size_t>(count));
    std::iota(numbers.begin(), numbers.end(), 0);
    std::ranges::shuffle(numbers, random);
    for (const int n : numbers) add(n);
  }

  void removeByName(std::size_t rank) {
    EXPECT_TRUE(set.remove(std::string(model[rank]->member())));
    model.erase(at(rank));
  }

  void removeRange(RankRange range) {
    set.remove(range);
    model.erase(at(range.first), at(range.end()));
  }

  void rescore(std::size_t rank, double score) {
    const MemberRecord* record = model[rank];
    model.erase(at(rank));
    set.set(std::string(record->member()), score);
    model.insert(std::ranges::lower_bound(model, record, isBefore), record);
  }

  void checkSearches() {
    ASSERT_EQ(tree.size(), model.size());
    if (model.empty()) return;
    const std::size_t rank = below(model.size());
    EXPECT_EQ(&tree.at(rank), model[rank]);
    EXPECT_EQ(tree.rankOf(*model[rank]), rank);
    for (const double score :
         {model[rank]->score(), model[rank]->score() + 0.5, extremeScore(static_cast<int>(rank))}) {
      const ScoreCut cut{score, below(2) == 0};
      const auto isBelow = [cut](const MemberRecord* each) { return cut.isAbove(each->score()); };
      EXPECT_EQ(tree.countBelow(cut), std::ranges::partition_point(model, isBelow) - model.begin());
    }
  }

  void checkAll() {
    ASSERT_TRUE(tree.isConsistent());
    checkSearches();
    for (const Direction direction : {Direction::Ascending, Direction::Descending}) {
      std::vector<const MemberRecord*> seen;
      tree.forEachWhile({0, tree.size()}, direction, [&](const MemberRecord& each) {
        seen.push_back(&each);
        return true;
      });
      if (direction == Direction::Descending) std::ranges::reverse(seen);
      EXPECT_EQ(seen, model);
    }
  }

  IndexedMembers set{SipHash(1, 2)};
  const MemberTree& tree = set.order();
  std::vector<const MemberRecord*> model;
  std::mt19937_64 random{5};
};

TEST_P(MemberTreeModel, KeepsItsInvariantsAtEveryStep) {
  for (int step = 0; step < 1200 && !HasFailure(); ++step) {
    const bool growing = step % 600 < 400;
    if (model.empty() || below(10) < (growing ? 8U : 1U))
      add(step * 7 % 1201);
    else if (below(3) == 0)
      rescore(below(model.size()), GetParam().scoreOf(static_cast<int>(below(1200))));
    else if (const std::size_t first = below(model.size()); below(8) == 0)
      removeRange({first, std::min(below(20), model.size() - first)});
    else
      removeByName(first);
    ASSERT_TRUE(tree.isConsistent()) << step;
    checkSearches();
  }
  checkAll();
}

TEST_P(MemberTreeModel, ShrinksAsMembersGo) {
  const std::size_t bytesWhenNew = tree.memoryUsage();
  addShuffled(many);
  checkAll();
  const std::size_t bytesWhenFull = tree.memoryUsage();
  while (!model.empty() && !HasFailure()) {
    removeByName(below(model.size()));
    checkSearches();
    if (model.size() % 100 == 0) checkAll();
    if (model.size() == many / 10) {
      EXPECT_LT(tree.memoryUsage(), bytesWhenFull / 4);
    }
  }
  EXPECT_LE(tree.memoryUsage(), 2 * bytesWhenNew);
}

TEST_P(MemberTreeModel, CutsOutRanges) {
  addShuffled(many);
  for (int n = many; !model.empty() && !HasFailure();) {
    const std::size_t count = std::min(1 + below(below(4) == 0 ? 900 : 90), model.size());
    const std::array firsts = {std::size_t{0}, model.size() - count, below(model.size() - count + 1)};
    removeRange({firsts[below(firsts.size())], count});
    if (!model.empty()) add(n++);
    checkAll();
  }
}

TEST_P(MemberTreeModel, LoadsInEitherOrderAndFillsItsLeaves) {
  addShuffled(many);
  std::vector<ScoredMember> members;
  set.forEach({0, many}, Direction::Ascending, [&](ScoredMember each) { members.push_back(each); });
  for (const Direction order : {Direction::Ascending, Direction::Descending}) {
    for (const Direction expected : {Direction::Ascending, Direction::Descending}) {
      IndexedMembers loaded(SipHash(1, 2));
      ASSERT_TRUE(loaded.addNew(members, expected));
      EXPECT_FALSE(loaded.addNew({&members[many / 2], 1}, expected));
      EXPECT_EQ(loaded.size(), many);
      EXPECT_TRUE(loaded.order().isConsistent());
      EXPECT_LT(loaded.order().memoryUsage(), 11 * many) << (order == expected);
    }
    std::ranges::reverse(members);
  }
}

TEST_P(MemberTreeModel, CompactionMovesEveryBlockOnce) {
  addShuffled(many);
  store::Pacer pacer;
  const auto copy = set.clone(pacer);
  const std::size_t bytes = set.memoryUsage();
  test::MovesEverything mover;
  for (Cursor cursor = set.relocateSome(0, mover); cursor != 0;) cursor = set.relocateSome(cursor, mover);
  EXPECT_EQ(mover.bytesMoved(), bytes - set.records().tableBytes() - heap::goodSize(sizeof set));

  model.clear();
  static_cast<const IndexedMembers&>(*copy).forEach(
      {0, many}, Direction::Ascending, [&](ScoredMember each) { model.push_back(set.find(each.member)); });
  checkAll();
}

TEST_P(MemberTreeModel, ALookaheadEndsForAnyScore) {
  for (const int count : {0, many}) {
    addShuffled(count);
    for (int n = 0; n < 64; ++n) {
      MemberTree::Lookahead search(tree, n < 16 ? extremeScore(n) : GetParam().scoreOf(n * 31), 10,
                                   n / 8 % 2 == 0 ? Direction::Ascending : Direction::Descending);
      int steps = 1;
      while (search.step()) ++steps;
      EXPECT_EQ(steps, count == 0 ? 1 : 3);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Scores, MemberTreeModel, testing::ValuesIn(scoreShapes),
                         [](const auto& each) { return each.param.name; });

TEST(MemberTree, ServesAsAQueueOfRisingScoresWithThreeLevelsOfBranches) {
  constexpr std::size_t length = 32'000;
  IndexedMembers set(SipHash(1, 2));
  for (std::size_t n = 0; n < 2 * length; ++n) {
    set.set(std::to_string(n), static_cast<double>(n));
    if (n >= length && n % 50 == 49) set.remove(RankRange{0, 50});
  }
  EXPECT_TRUE(set.order().isConsistent());
  EXPECT_EQ(set.order().at(0).score(), length);
  EXPECT_LT(set.order().memoryUsage(), 10 * length);
  set.remove(RankRange{1, length - 2});
  EXPECT_TRUE(set.order().isConsistent());
  EXPECT_EQ(set.order().at(1).score(), 2 * length - 1);
}

TEST(MemberTree, KeepsNoCopyOfLongMembersThatAreGone) {
  constexpr std::size_t longBytes = 4000;
  constexpr std::size_t groups = 40;
  constexpr std::size_t shortOnes = 41;
  for (const bool byRank : {false, true}) {
    IndexedMembers set(SipHash(1, 2));
    std::vector<std::string> longNames;
    const auto longOnesIn = [](std::size_t group) { return 2 + group * 37 % 90; };
    for (std::size_t group = 0; group < groups; ++group) {
      const std::string prefix = std::to_string(100 + group);
      for (std::size_t n = 0; n < shortOnes; ++n) set.set(prefix + 'a' + std::to_string(100 + n), 0);
      for (std::size_t n = 0; n < longOnesIn(group); ++n)
        set.set(longNames.emplace_back(prefix + std::string(longBytes, 'b') + std::to_string(100 + n)), 0);
    }
    ASSERT_GT(set.order().memoryUsage(), groups / 2 * longBytes);

    if (byRank) {
      for (std::size_t group = 0; group < groups; ++group)
        set.remove(RankRange{(group + 1) * shortOnes, longOnesIn(group)});
    } else {
      std::ranges::shuffle(longNames, std::mt19937_64(5));
      for (const std::string& name : longNames) set.remove(name);
    }
    ASSERT_EQ(set.size(), groups * shortOnes);
    EXPECT_TRUE(set.order().isConsistent());
    EXPECT_LT(set.order().memoryUsage(), 16 * set.size()) << byRank;
  }
}

TEST(MemberTree, FindsNamesThatAreInOrderWhetherTheScoresAreEqualOrNot) {
  using enum LexCut::Side;
  const auto nameOf = [](std::size_t rank) { return std::string(40, 'p') + std::to_string(10'000 + rank); };
  for (const double slope : {0, 1}) {
    IndexedMembers set(SipHash(1, 2));
    for (std::size_t n = 0; n < 2100; ++n)
      set.set(nameOf(n * 11 % 2100), slope * static_cast<double>(n * 11 % 2100));
    for (std::size_t rank = 0; rank < 2100; ++rank) {
      const std::string name = nameOf(rank);
      ASSERT_EQ(set.order().countBelow(LexCut{name, Before}), rank);
      ASSERT_EQ(set.order().countBelow(LexCut{name, After}), rank + 1);
      ASSERT_EQ(set.order().countBelow(LexCut{name.substr(0, name.size() - 1), After}), rank - rank % 10);
    }
  }
}

}  // namespace

}  // namespace dictum::store
