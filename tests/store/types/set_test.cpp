#include "store/types/set/set.hpp"

#include <gtest/gtest.h>

#include <set>
#include <string>

#include "store/types/encoding.hpp"
#include "store/types/set/algebra.hpp"

namespace dictum::store {

class SetType : public testing::Test {
 protected:
  using Model = std::set<std::string>;

  /// An integer near a power of two of at most `bits` bits, or now and then a text if `withText`.
  std::string anyMember(unsigned bits, bool withText) {
    if (withText && random() % 4 == 0) return 'm' + std::to_string(random() % 20);
    const auto magnitude = static_cast<std::int64_t>((std::uint64_t{1} << random() % bits) - 1);
    const std::int64_t value = magnitude - static_cast<std::int64_t>(random() % 2);
    return std::to_string(random() % 2 == 0 ? value : -value - 1);
  }

  Model contents() const {
    Model all;
    set.forEach([&](std::string_view member) { all.emplace(member); });
    return all;
  }

  void followModel(unsigned bits, bool withText) {
    for (int step = 0; step < 1000; ++step) {
      const std::string member = anyMember(bits, withText);
      ASSERT_EQ(set.contains(member), model.contains(member));
      if (random() % 3 == 0)
        ASSERT_EQ(set.remove(member), model.erase(member) == 1);
      else
        ASSERT_EQ(set.add(member), model.insert(member).second);
      if (step % 10 == 0 && !model.empty())
        set.pop([&](std::string_view popped) { EXPECT_EQ(model.erase(std::string(popped)), 1U); });
      ASSERT_EQ(set.size(), model.size());
    }
    EXPECT_EQ(contents(), model);
  }

  Random random{7};
  Environment environment{SipHash{1, 2}, 3};
  Draft<Set> set{environment};
  Model model;
};

TEST_F(SetType, FollowsAModelThroughEveryWidthOfInteger) {
  for (const unsigned bits : {16, 32, 64}) {
    followModel(bits, false);
    EXPECT_EQ(set.entry()->bytes().size(), 1 + set.size() * bits / 8);
  }
  followModel(64, true);
  EXPECT_EQ(encodingOf(*set.entry()), "hashtable");
}

TEST_F(SetType, FollowsAModelThroughEveryForm) {
  followModel(16, false);
  EXPECT_EQ(encodingOf(*set.entry()), "intset");
  followModel(16, true);
  EXPECT_EQ(encodingOf(*set.entry()), "listpack");
  followModel(64, true);
  EXPECT_EQ(encodingOf(*set.entry()), "hashtable");
}

TEST_F(SetType, AMemberOfTenBytesTakesTwelve) {
  set.reserve(1000, "text");
  const std::size_t before = set.entry()->memoryUsage();
  set.add(std::string(10, 'm'));
  EXPECT_EQ(set.entry()->memoryUsage() - before, 12U);
}

TEST_F(SetType, AResultIsNoLargerThanItsMembersNeed) {
  Draft<Set> most(environment);
  for (int member = 0; member < 20'000; ++member) {
    set.add('m' + std::to_string(member));
    if (member >= 1000) most.add('m' + std::to_string(member));
  }
  const ReadHandle<Set> operands[] = {ReadHandle<Set>(set), ReadHandle<Set>(most)};
  Draft<Set> result(environment);
  fillWithResult(result, SetOperation::Difference, operands, environment);
  const OwnedEntry rest = result.take();
  EXPECT_EQ(rest->object()->size(), 1000U);
  EXPECT_EQ(rest->object()->dictStatistics()->table.buckets, 128U);
  EXPECT_EQ(rest->object()->dictStatistics()->target.buckets, 0U);
}

}  // namespace dictum::store
