#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "store/types/geo/geohash.hpp"
#include "store/types/geo/search.hpp"

namespace dictum::store::geo {

/// The parameter is the spot around which members and searches gather.
class GeoSearch : public testing::TestWithParam<Point> {
 protected:
  /// Each order of magnitude from 10^low to 10^high is as likely.
  double magnitude(double low, double high) {
    return std::pow(10, std::uniform_real_distribution(low, high)(random));
  }

  Point nearby() {
    const double scale = magnitude(-6, 2.3);
    std::uniform_real_distribution offset(-scale, scale);
    return {std::remainder(GetParam().longitude + offset(random), 360),
            std::clamp(GetParam().latitude + offset(random), -maxLatitude, maxLatitude)};
  }

  Area someArea() {
    const Point centre = random() % 10 == 0 ? GetParam() : nearby();
    if (random() % 2 == 0) return {centre, Circle{magnitude(-1, 7.5)}};
    return {centre, Box{magnitude(-1, 8), magnitude(-1, 8)}};
  }

  Environment environment{SipHash(), 1};
  Random& random = environment.random;
  Draft<SortedSet> set{environment};
};

TEST_P(GeoSearch, FindsWhatALookAtEveryMemberFinds) {
  set.set("spot", scoreOf(GetParam()));
  for (int member = 0; member < 400; ++member) set.set(std::to_string(member), scoreOf(nearby()));

  std::size_t total = 0;
  for (int round = 0; round < 600; ++round) {
    const Area area = someArea();
    std::vector<std::string> expected;
    set.forEach([&](ScoredMember each) {
      if (area.distanceTo(pointOf(each.score))) expected.emplace_back(each.member);
    });
    std::vector<std::string> found;
    const Candidates candidates(set, area);
    std::size_t visits = 0;
    candidates.forEachWhile([&](ScoredMember each) {
      if (area.distanceTo(pointOf(each.score))) found.emplace_back(each.member);
      return ++visits > 0;
    });
    ASSERT_EQ(visits, candidates.size());
    std::ranges::sort(expected);
    std::ranges::sort(found);
    ASSERT_EQ(found, expected) << "in round " << round;
    visits = 0;
    candidates.forEachWhile([&](ScoredMember) { return ++visits < 7; });
    ASSERT_EQ(visits, std::min<std::size_t>(candidates.size(), 7));
    total += found.size();
  }
  EXPECT_GT(total, 10'000U);
}

TEST_P(GeoSearch, AScoreKeepsAPointToHalfAMetre) {
  for (int round = 0; round < 1000; ++round) {
    const Point point = nearby();
    ASSERT_LT(distance(point, pointOf(scoreOf(point))), 0.5);
  }
}

INSTANTIATE_TEST_SUITE_P(Spots, GeoSearch,
                         testing::Values(Point{0, 0}, Point{13.4, 52.5}, Point{180, 10}, Point{-180, -65.9},
                                         Point{40, maxLatitude}, Point{-90, -maxLatitude},
                                         Point{180, maxLatitude}, Point{179.9, 79.9}));

}  // namespace dictum::store::geo
