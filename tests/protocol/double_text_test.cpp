#include "protocol/double_text.hpp"

#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <random>
#include <string>

namespace dictum::protocol {

namespace {

std::string printedDouble(double value) { return std::string(DoubleText(value).view()); }

}  // namespace

TEST(DoubleText, SpecialValuesHaveNames) {
  using Limits = std::numeric_limits<double>;
  EXPECT_EQ(printedDouble(0.0), "0");
  EXPECT_EQ(printedDouble(-0.0), "-0");
  EXPECT_EQ(printedDouble(Limits::infinity()), "inf");
  EXPECT_EQ(printedDouble(-Limits::infinity()), "-inf");
  EXPECT_EQ(printedDouble(-Limits::quiet_NaN()), "nan");
}

TEST(DoubleText, AnIntegerUpToTwoToThe62HasAllItsDigits) {
  EXPECT_EQ(printedDouble(-3), "-3");
  EXPECT_EQ(printedDouble(1e18), "1000000000000000000");
  EXPECT_EQ(printedDouble(0x1p62), "4611686018427387904");
  EXPECT_EQ(printedDouble(-0x1p62), "-4611686018427387904");
}

TEST(DoubleText, ALargerOneIsPaddedWithUpToSevenZeros) {
  EXPECT_EQ(printedDouble(0x1p63), "9223372036854776000");
  EXPECT_EQ(printedDouble(1234567890123e7), "12345678901230000000");
  EXPECT_EQ(printedDouble(1234567890123e8), "1.234567890123e+20");
  EXPECT_EQ(printedDouble(5e18), "5e+18");
  EXPECT_EQ(printedDouble(-1.7976931348623157e308), "-1.7976931348623157e+308");
}

TEST(DoubleText, AFractionHasTheFewestDigits) {
  EXPECT_EQ(printedDouble(0.1), "0.1");
  EXPECT_EQ(printedDouble(0.1 + 0.2), "0.30000000000000004");
  EXPECT_EQ(printedDouble(-3.14), "-3.14");
}

TEST(DoubleText, MoreThanSixDecimalsTakeAnExponentOfFourOrMore) {
  EXPECT_EQ(printedDouble(0.000001), "0.000001");
  EXPECT_EQ(printedDouble(0.0000001), "1e-7");
  EXPECT_EQ(printedDouble(0.0012345678), "0.0012345678");
  EXPECT_EQ(printedDouble(0.00012345678), "1.2345678e-4");
  EXPECT_EQ(printedDouble(9999.1234567), "9999.1234567");
  EXPECT_EQ(printedDouble(10000.123456), "10000.123456");
  EXPECT_EQ(printedDouble(10000.1234567), "1.00001234567e+4");
  EXPECT_EQ(printedDouble(5e-324), "5e-324");
}

TEST(DoubleText, AnyDoubleReadsBack) {
  std::mt19937_64 random(1);
  for (int i = 0; i < 50000; ++i) {
    const double ordinary = std::ldexp(static_cast<double>(random() >> i % 64), i % 100 - 80);
    for (const double value : {std::bit_cast<double>(random()), ordinary}) {
      if (std::isnan(value)) continue;
      const std::string text = printedDouble(value);
      ASSERT_EQ(std::strtod(text.c_str(), nullptr), value) << text;
    }
  }
}

}  // namespace dictum::protocol
