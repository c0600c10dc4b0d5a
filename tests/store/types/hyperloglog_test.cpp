#include "store/types/hyperloglog/hyperloglog.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <string>

#include "store/types/hyperloglog/sparse.hpp"

namespace dictum::store {

class HyperLogLogTest : public testing::Test {
 protected:
  hll::Registers registers() const {
    hll::Registers all{};
    counter.mergeInto(all);
    return all;
  }

  Environment environment{SipHash(), 1};
  Draft<HyperLogLog> counter{environment};
};

TEST_F(HyperLogLogTest, BothFormsHoldWhatPlainRegistersDo) {
  hll::Registers model{};
  for (int added = 1; added <= 20'000; ++added) {
    const std::string element = std::to_string(added);
    const auto [index, rank] = hll::observe(element);
    ASSERT_EQ(counter.add(element), model[index] < rank);
    model[index] = std::max(model[index], rank);
    if (added % 500 != 0) continue;

    ASSERT_EQ(counter.isSparse(), added < 2000);
    ASSERT_TRUE(counter.intact());
    ASSERT_EQ(registers(), model);
    ASSERT_NEAR(static_cast<double>(counter.count()), added, added * 0.03);
  }
}

TEST_F(HyperLogLogTest, ARankThatNoSparseCodeHoldsMakesItDense) {
  hll::Registers model{};
  model.front() = model.back() = 32;
  counter.growTo(model);
  EXPECT_TRUE(counter.isSparse());
  EXPECT_EQ(registers(), model);
  model[7] = 33;
  counter.growTo(model);
  EXPECT_FALSE(counter.isSparse());
  EXPECT_EQ(registers(), model);
}

TEST_F(HyperLogLogTest, FullRegistersGiveTheLargestCount) {
  for (const std::uint8_t rank : std::initializer_list<std::uint8_t>{50, 51, 63}) {
    hll::Registers full;
    full.fill(rank);
    counter.growTo(full);
    EXPECT_EQ(counter.count(), INT64_MAX);
  }
}

TEST(SparseRegisters, MustCoverAllRegistersWithWholeCodes) {
  using hll::sparse::wellFormed;
  EXPECT_TRUE(wellFormed("\x7f\xff"));
  EXPECT_TRUE(wellFormed(std::string(256, '\x3f')));
  EXPECT_FALSE(wellFormed(std::string(264, '\x3f')));
  EXPECT_FALSE(wellFormed(""));
  EXPECT_FALSE(wellFormed("\x7f"));
  EXPECT_FALSE(wellFormed("\x7f\xfe"));
  EXPECT_FALSE(wellFormed("\x7f\xff\x7f"));
  EXPECT_FALSE(wellFormed("\x7f\xff\x80"));

  // These lengths add up to the right one in 32 bits.
  std::string wrapping;
  for (int run = 0; run <= 1 << 18; ++run) wrapping += "\x7f\xff";
  EXPECT_FALSE(wellFormed(wrapping));
}

}  // namespace dictum::store
