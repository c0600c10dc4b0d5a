#include "store/types/bitmap/bits.hpp"

#include <gtest/gtest.h>

#include <random>
#include <string>

namespace dictum::store::bitmap {

namespace {

/// Mostly `filler`, so that a search has long stretches to pass.
std::string speckled(std::mt19937_64& random, char filler) {
  std::string bytes(1 + random() % 200, filler);
  for (auto specks = random() % 6; specks > 0; --specks)
    bytes[random() % bytes.size()] = static_cast<char>(random());
  return bytes;
}

}  // namespace

TEST(Bits, TheFirstBitIsTheHighestOfTheFirstByte) {
  std::string bytes(2, '\0');
  flip(bytes, 0);
  flip(bytes, 15);
  EXPECT_EQ(bytes, "\x80\x01");
  EXPECT_TRUE(test(bytes, 15));
  EXPECT_FALSE(test(bytes, 16));
}

TEST(Bits, CountAndFindAgreeWithALookAtEachBit) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 3000; ++round) {
    const std::string bytes = speckled(random, round % 2 == 0 ? '\0' : '\xff');
    const Range range{random() % (bytes.size() * 8), random() % (bytes.size() * 8 + 1)};
    std::uint64_t ones = 0;
    std::optional<std::uint64_t> firstSet;
    std::optional<std::uint64_t> firstClear;
    for (std::uint64_t bit = range.end; bit-- > range.begin;) {
      if (test(bytes, bit)) ++ones;
      (test(bytes, bit) ? firstSet : firstClear) = bit;
    }
    ASSERT_EQ(count(bytes, range), ones);
    ASSERT_EQ(find(bytes, range, true), firstSet);
    ASSERT_EQ(find(bytes, range, false), firstClear);
  }
}

TEST(Bits, OperationsPadAShortOperandWithZeros) {
  std::mt19937_64 random(2);
  for (int round = 0; round < 200; ++round) {
    const std::string left = speckled(random, '\x5c');
    const std::string right = speckled(random, '\xc6').substr(0, left.size());
    std::string both = left;
    std::string either = left;
    std::string one = left;
    std::string inverse = left;
    combine(Operation::And, both, right);
    combine(Operation::Or, either, right);
    combine(Operation::Xor, one, right);
    invert(inverse);
    for (std::uint64_t bit = 0; bit < left.size() * 8; ++bit) {
      ASSERT_EQ(test(both, bit), test(left, bit) && test(right, bit));
      ASSERT_EQ(test(either, bit), test(left, bit) || test(right, bit));
      ASSERT_EQ(test(one, bit), test(left, bit) != test(right, bit));
      ASSERT_NE(test(inverse, bit), test(left, bit));
    }
  }
}

}  // namespace dictum::store::bitmap
