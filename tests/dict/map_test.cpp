#include "dict/map.hpp"

#include <gtest/gtest.h>

#include <string>

namespace dictum {

TEST(Map, FindsWhatWasInsertedThroughGrowthAndShrinking) {
  Map<std::string, int> map;
  for (int i = 0; i < 600'000; ++i) ASSERT_TRUE(map.insert(std::to_string(i), i));
  for (int i = 0; i < 599'990; ++i) ASSERT_TRUE(map.erase(std::to_string(i)));
  int sum = 0;
  for (const auto& [key, value] : map.entries()) sum += value - 599'990;
  EXPECT_EQ(sum, 45);
  EXPECT_EQ(*map.find("599999"), 599'999);
}

}  // namespace dictum
