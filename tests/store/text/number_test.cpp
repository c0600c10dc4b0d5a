#include "store/text/number.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace dictum::store {

TEST(Number, AnIntegerHasOneSpelling) {
  EXPECT_EQ(parseInteger("0"), 0);
  EXPECT_EQ(parseInteger("-9223372036854775808"), INT64_MIN);
  for (const char* text : {"", "-", "-0", "01", "+1", " 1", "1 ", "1.0", "9223372036854775808"})
    EXPECT_EQ(parseInteger(text), std::nullopt) << text;
}

TEST(Number, ADoubleIsReadAsCReadsIt) {
  EXPECT_EQ(parseDouble("+1.5e1"), 15.0);
  EXPECT_EQ(parseDouble("0x10"), 16.0);
  EXPECT_EQ(parseDouble("-Infinity"), -HUGE_VAL);
  EXPECT_EQ(parseDouble("5e-324"), 5e-324);
  for (const char* text : {"", " 1", "1 ", "nan", "1e999", "1e-999", "1x"})
    EXPECT_EQ(parseDouble(text), std::nullopt) << text;
}

TEST(Number, DecimalTextHasNoExponentOrTrailingZeros) {
  EXPECT_EQ(decimalText(10.5L + 0.1L), "10.6");
  EXPECT_EQ(decimalText(5e3L), "5000");
  EXPECT_EQ(decimalText(-1e-30L), "0");
}

}  // namespace dictum::store
