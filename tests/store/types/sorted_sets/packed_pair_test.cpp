#include "store/types/sorted_set/packed_pair.hpp"

#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <limits>
#include <random>
#include <string>

namespace dictum::store::packed_pair {

namespace {

/// Checks that the pair reads back, and returns its size.
std::size_t packedSize(const std::string& member, double score) {
  const Encoded encoded({member, score});
  std::string bytes(encoded.size(), '\0');
  encoded.write(bytes.data());
  const View view(bytes.data());
  EXPECT_EQ(view.end(), bytes.data() + bytes.size());
  EXPECT_TRUE(view.holds(Head::ofMember(member), member));
  view.decode([&](ScoredMember read) {
    EXPECT_EQ(read.member, member);
    EXPECT_EQ(read.score, score);
  });
  return bytes.size();
}

std::size_t memberSize(const std::string& member) { return packedSize(member, 0) - 1; }
std::size_t scoreSize(double score) { return packedSize("", score) - 1; }

/// What Redis's listpack takes for an integer.
std::size_t listpackSize(std::int64_t number) {
  if (number >= 0 && number <= 127) return 2;
  const auto bits = std::bit_width(static_cast<std::uint64_t>(number < 0 ? ~number : number)) + 1;
  if (bits <= 13) return 3;
  return bits <= 32 ? 2 + (bits + 7) / 8 : 10;
}

}  // namespace

TEST(PackedPair, AnIntegerTakesNoMoreThanInAListpack) {
  for (int bit = 0; bit < 63; ++bit) {
    const std::int64_t power = std::int64_t{1} << bit;
    for (const std::int64_t number : {power - 1, power, -power, -power - 1}) {
      EXPECT_LE(memberSize(std::to_string(number)), listpackSize(number)) << number;
      EXPECT_LE(scoreSize(static_cast<double>(number)), listpackSize(number)) << number;
    }
  }
  EXPECT_EQ(memberSize("9223372036854775807"), 9);
  EXPECT_EQ(memberSize("-9223372036854775808"), 9);
}

TEST(PackedPair, TextIsKeptAsItIs) {
  for (const std::string text : {"", "007", "-0", "+1", "1.0", "9223372036854775808"})
    EXPECT_EQ(memberSize(text), 1 + text.size());
  EXPECT_EQ(memberSize(std::string(191, 'x')), 192);
  EXPECT_EQ(memberSize(std::string(192, 'x')), 195);
  EXPECT_EQ(memberSize(std::string(70000, 'x')), 70004);
}

TEST(PackedPair, AShortFractionIsSmall) {
  EXPECT_EQ(scoreSize(0.5), 2);
  EXPECT_EQ(scoreSize(-1.2), 2);
  EXPECT_EQ(scoreSize(19.99), 3);
  EXPECT_EQ(scoreSize(0.000001), 2);
  EXPECT_EQ(scoreSize(1.0 / 1024), 3);
  EXPECT_EQ(scoreSize(std::numeric_limits<double>::infinity()), 4);
}

TEST(PackedPair, AnyDoubleReadsBack) {
  std::mt19937_64 random(1);
  for (int i = 0; i < 20000; ++i) {
    const auto score = std::bit_cast<double>(random());
    EXPECT_LE(scoreSize(std::isnan(score) ? 0 : score), 9);
    EXPECT_LE(scoreSize(static_cast<double>(random() >> i % 64) / 1000), 9);
  }
}

}  // namespace dictum::store::packed_pair
