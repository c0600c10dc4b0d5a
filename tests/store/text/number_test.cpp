#include "store/text/number.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>

namespace dictum::store {

TEST(Number, AnIntegerHasOneSpelling) {
  EXPECT_EQ(parseInteger("0"), 0);
  EXPECT_EQ(parseInteger("-9223372036854775808"), INT64_MIN);
  EXPECT_EQ(parseInteger("9223372036854775807"), INT64_MAX);
  EXPECT_EQ(parseInteger("-10"), -10);
  for (const char* text : {"", "-", "-0", "-01", "01", "--1", "+1", " 1", "1 ", "1.0", "1/", "1:", "1\xb1",
                           "9223372036854775808", "-9223372036854775809", "18446744073709551617"})
    EXPECT_EQ(parseInteger(text), std::nullopt) << text;
}

TEST(Number, ADoubleIsReadAsCReadsIt) {
  EXPECT_EQ(parseDouble("+1.5e1"), 15.0);
  EXPECT_EQ(parseDouble("0x10"), 16.0);
  EXPECT_EQ(parseDouble("-Infinity"), -HUGE_VAL);
  EXPECT_EQ(parseDouble("5e-324"), 5e-324);
  EXPECT_TRUE(std::signbit(parseDouble("-0").value_or(0)));
  for (const char* text : {"007", "9007199254740993", "9007199254740995", "-9223372036854775807"})
    EXPECT_EQ(parseDouble(text), std::strtod(text, nullptr)) << text;
  for (const char* text : {"", " 1", "1 ", "nan", "1e999", "1e-999", "1x"})
    EXPECT_EQ(parseDouble(text), std::nullopt) << text;
}

TEST(Number, DecimalTextHasNoExponentOrTrailingZeros) {
  EXPECT_EQ(decimalText(10.5L + 0.1L), "10.6");
  EXPECT_EQ(decimalText(5e3L), "5000");
  EXPECT_EQ(decimalText(-1e-30L), "0");
}

}  // namespace dictum::store
