#include "store/types/hyperloglog/hyperloglog.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <string>
#include <vector>

#include "store/types/hyperloglog/dense.hpp"
#include "store/types/hyperloglog/kernels.hpp"
#include "store/types/hyperloglog/sparse.hpp"

namespace dictum::store {

namespace {

std::vector<const hll::Kernels*> runnableHllKernels() {
  std::vector<const hll::Kernels*> all = {&hll::portableKernels()};
  if (hll::avx2Kernels()) all.push_back(hll::avx2Kernels());
  return all;
}

hll::Registers registersBetween(std::mt19937_64& random, unsigned lowest, unsigned highest) {
  hll::Registers registers;
  for (std::uint8_t& rank : registers)
    rank = static_cast<std::uint8_t>(lowest + random() % (highest - lowest + 1));
  return registers;
}

hll::Histogram countedOneByOne(const hll::Registers& registers) {
  hll::Histogram histogram{};
  for (const std::uint8_t rank : registers) ++histogram[rank];
  return histogram;
}

}  // namespace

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

TEST_F(HyperLogLogTest, SparseRunsMergeAndCountUpToTheLastRegister) {
  std::mt19937_64 random(1);
  const hll::Registers others = registersBetween(random, 0, 3);
  hll::Registers model{};
  for (std::size_t round = 0; round < 12; ++round) {
    for (int run = 0; run < 25; ++run)
      std::fill_n(&model[random() % (model.size() - 8)], 1 + random() % 6,
                  static_cast<std::uint8_t>(round + 1));
    // The last run takes every length.
    std::fill_n(model.rbegin(), 1 + round % 5, static_cast<std::uint8_t>(round + 1));
    counter.growTo(model);
    ASSERT_TRUE(counter.isSparse());
    ASSERT_EQ(hll::sparse::histogramOf(counter.body()), countedOneByOne(model));

    hll::Registers merged = others;
    counter.mergeInto(merged);
    for (std::size_t index = 0; index < model.size(); ++index)
      ASSERT_EQ(merged[index], std::max(model[index], others[index]));
  }
}

TEST(HllKernels, PackAndMergeAtEveryAlignment) {
  std::mt19937_64 random(2);
  const hll::Registers own = registersBetween(random, 0, 63);
  const hll::Registers others = registersBetween(random, 0, 63);
  hll::Registers united{};
  std::string body(hll::dense::size, '\0');
  for (std::size_t index = 0; index < own.size(); ++index) {
    hll::dense::raise(body.data(), {index, own[index]});
    united[index] = std::max(own[index], others[index]);
  }

  for (const hll::Kernels* tested : runnableHllKernels()) {
    hll::Registers merged = others;
    tested->merge(merged, own);
    ASSERT_EQ(merged, united);
    for (std::size_t offset = 0; offset < 32; ++offset) {
      std::string packed(offset + body.size() + offset, '#');
      tested->packDense(own, &packed[offset]);
      ASSERT_TRUE(packed == std::string(offset, '#') + body + std::string(offset, '#'));
      merged = others;
      tested->mergeDense(merged, &packed[offset]);
      ASSERT_EQ(merged, united);
    }
  }
}

TEST(HllKernels, CountEveryRangeOfRanks) {
  std::mt19937_64 random(3);
  for (const unsigned lowest : {0, 1, 7, 33, 47, 48, 49, 63})
    for (const unsigned spread : {0, 1, 15, 16, 63}) {
      hll::Registers registers = registersBetween(random, lowest, std::min(lowest + spread, 63U));
      for (int outliers = 0; outliers < 2; ++outliers) {
        for (const hll::Kernels* tested : runnableHllKernels())
          ASSERT_EQ(tested->histogram(registers), countedOneByOne(registers)) << lowest << " + " << spread;
        registers.front() = 63;
        registers.back() = 0;
      }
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
