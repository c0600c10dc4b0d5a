#include "store/eviction/evictor.hpp"

#include <cmath>
#include <list>
#include <numeric>
#include <random>
#include <tuple>
#include <unordered_map>
#include <vector>

#include "tests/store/eviction/cache_fixture.hpp"
#include "tests/support/edit.hpp"

namespace dictum::store {

namespace {

using enum EvictionPolicy;

class EvictorTest : public CacheFixture {
 protected:
  /// Returns how many went.
  int evict(int count) {
    int evicted = 0;
    while (evicted < count && evictor.evictOne()) ++evicted;
    return evicted;
  }

  /// Of a cache that stores each key that it misses.
  int hitsOf(const std::vector<int>& requests, std::size_t capacity) {
    int hits = 0;
    for (const int number : requests) {
      const std::string key = keyOf("k", number);
      if (db.read(key)->exists())
        ++hits;
      else
        test::Edit(db, key)->assign("v");
      if (db.keyspace().size() > capacity) evict(1);
    }
    return hits;
  }

  static int hitsOfExactLru(const std::vector<int>& requests, std::size_t capacity) {
    std::list<int> order;
    std::unordered_map<int, std::list<int>::iterator> places;
    int hits = 0;
    for (const int number : requests) {
      if (const auto place = places.find(number); place != places.end()) {
        ++hits;
        order.erase(place->second);
      }
      places[number] = order.insert(order.end(), number);
      if (order.size() <= capacity) continue;
      places.erase(order.front());
      order.pop_front();
    }
    return hits;
  }

  Evictor evictor{store};
};

TEST_F(EvictorTest, LruTakesTheKeysThatHaveBeenIdleLongest) {
  evictor.setPolicy(AllKeysLru, 5);
  fill("used", 2000);
  fill("idle", 2000);
  environment.now += 2000;
  use("used", 2000);
  evict(1500);
  EXPECT_GE(leftOf("used", 2000), 1960);
}

TEST_F(EvictorTest, LfuKeepsFrequentKeysOverRecentOnes) {
  evictor.setPolicy(AllKeysLfu, 5);
  fill("frequent", 2000);
  use("frequent", 2000);
  environment.now += 2000;
  fill("recent", 2000);
  evict(1500);
  EXPECT_GE(leftOf("frequent", 2000), 1960);
}

TEST_F(EvictorTest, TtlTakesTheNearestDeadlines) {
  evictor.setPolicy(VolatileTtl, 5);
  fill("late", 2000, 9000);
  fill("soon", 2000, 8000);
  evict(1500);
  EXPECT_GE(leftOf("late", 2000), 1960);
}

TEST_F(EvictorTest, RandomPaysNoHeedToUse) {
  evictor.setPolicy(AllKeysRandom, 5);
  fill("idle", 2000);
  environment.now += 2000;
  fill("used", 2000);
  evict(2000);
  EXPECT_NEAR(leftOf("used", 2000), 1000, 100);
}

TEST_F(EvictorTest, EachPolicyTakesAllThatItMayAndNoMore) {
  for (const EvictionPolicy policy :
       {VolatileLru, VolatileLfu, VolatileRandom, VolatileTtl, AllKeysLru, AllKeysLfu, AllKeysRandom, None}) {
    evictor.setPolicy(policy, 1);
    fill("lasting", 300);
    fill("volatile", 200, 9000);
    fill("volatile", 1, 9000, 2);
    const int allowed = isVolatile(policy) ? 201 : 501;
    EXPECT_EQ(evict(1000), policy == None ? 0 : allowed);
    EXPECT_EQ(leftOf("lasting", 300), isVolatile(policy) || policy == None ? 300 : 0);
  }
}

TEST_F(EvictorTest, DatabasesLoseKeysInProportion) {
  evictor.setPolicy(AllKeysRandom, 5);
  fill("k", 10'000);
  fill("k", 200, std::nullopt, 2);
  evict(5100);
  EXPECT_NEAR(static_cast<double>(store.database(2).keyspace().size()), 100, 25);
}

TEST_F(EvictorTest, ColdKeysGoFirstInWhicheverDatabase) {
  evictor.setPolicy(AllKeysLru, 5);
  fill("k", 500, std::nullopt, 1);
  environment.now += 2000;
  fill("k", 5000);
  evict(1200);
  EXPECT_LE(store.database(1).keyspace().size(), 5U);
}

TEST_F(EvictorTest, ACandidateThatIsUsedMeanwhileStays) {
  evictor.setPolicy(AllKeysLru, 5);
  fill("oldest", 21);
  environment.now += 2000;
  fill("old", 100);
  environment.now += 2000;
  evict(1);
  for (int i = 0; i < 21; ++i) std::ignore = db.read(keyOf("oldest", i));
  evict(20);
  EXPECT_EQ(leftOf("oldest", 21), 20);
}

TEST_F(EvictorTest, CandidatesMayGoOrLoseTheirDeadlineMeanwhile) {
  evictor.setPolicy(VolatileTtl, 5);
  fill("k", 1000, 9000);
  evict(1);
  db.swapKeys(store.database(1));
  evict(1);
  fill("k", 1000, std::nullopt, 1);
  EXPECT_EQ(evict(1), 0);
  fill("k", 1000, 9000);
  evict(1);
  db.flush(Freeing::AtOnce);
  EXPECT_EQ(evict(1), 0);
}

TEST_F(EvictorTest, KeysThatTieLeaveTheTableAsEvenAsChanceDoes) {
  std::vector<int> requests(60'000);
  std::iota(requests.begin(), requests.end(), 0);
  const auto overflowUnder = [&](EvictionPolicy policy) {
    db.flush(Freeing::AtOnce);
    evictor.setPolicy(policy, 5);
    hitsOf(requests, 5000);
    return db.keyspace().keys().statistics().table.overflowBuckets;
  };
  EXPECT_LT(overflowUnder(AllKeysLru), overflowUnder(AllKeysRandom) * 3 / 2);
}

TEST_F(EvictorTest, WithinOneSecondASkewedLoadHitsMoreOftenThanUnderExactLru) {
  std::vector<int> requests(60'000);
  std::uniform_real_distribution<double> exponent(0, 1);
  for (int& number : requests) number = static_cast<int>(std::pow(20'000, exponent(environment.random)));
  for (const EvictionPolicy policy : {AllKeysLru, AllKeysLfu}) {
    db.flush(Freeing::AtOnce);
    evictor.setPolicy(policy, 5);
    EXPECT_GT(hitsOf(requests, 1000), hitsOfExactLru(requests, 1000));
  }
}

}  // namespace

}  // namespace dictum::store
