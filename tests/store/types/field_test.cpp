#include "store/types/bitmap/field.hpp"

#include <gtest/gtest.h>

#include <random>
#include <string>

#include "store/types/bitmap/bits.hpp"

namespace dictum::store::bitmap {

TEST(BitField, AWriteChangesItsOwnBitsAndNoOthers) {
  std::mt19937_64 random(3);
  std::string bytes(12, '\0');
  for (int round = 0; round < 5000; ++round) {
    const bool isSigned = round % 2 == 0;
    const Field field{{static_cast<std::uint8_t>(1 + random() % (isSigned ? 64 : 63)), isSigned},
                      random() % 33};
    const std::int64_t value = field.type.wrap(random());
    std::string expected = bytes;
    for (std::uint64_t bit = field.offset; bit < field.end(); ++bit)
      if (test(expected, bit) != ((value >> (field.end() - 1 - bit) & 1) != 0)) flip(expected, bit);

    field.write(bytes, value);
    ASSERT_EQ(bytes, expected);
    ASSERT_EQ(field.read(bytes), value);
  }
}

TEST(BitField, EveryTypeOverflowsJustPastItsLimits) {
  for (int width = 1; width <= 64; ++width) {
    for (const char* sign : {"i", "u"}) {
      const auto type = FieldType::parse(sign + std::to_string(width));
      ASSERT_EQ(type.has_value(), width < 64 || *sign == 'i');
      if (!type) continue;
      EXPECT_EQ(type->add(type->max() - 1, 1, Overflow::Fail), type->max());
      EXPECT_EQ(type->add(type->max(), 1, Overflow::Fail), std::nullopt);
      EXPECT_EQ(type->add(type->max(), 1, Overflow::Wrap), type->min());
      EXPECT_EQ(type->add(type->min(), -1, Overflow::Wrap), type->max());
      EXPECT_EQ(type->add(type->max(), INT64_MAX, Overflow::Saturate), type->max());
      EXPECT_EQ(type->add(type->min(), INT64_MIN, Overflow::Saturate), type->min());
    }
  }
}

}  // namespace dictum::store::bitmap
