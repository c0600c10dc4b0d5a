#include "store/types/stream/id.hpp"

#include <gtest/gtest.h>

#include <cstdint>
#include <random>
#include <string>

namespace dictum::test {

TEST(StreamIdText, HasTheDigitsOfNumbersOfEveryLength) {
  const auto expectSpelt = [](std::uint64_t millis, std::uint64_t sequence) {
    ASSERT_EQ(store::IdText({millis, sequence}).view(),
              std::to_string(millis) + '-' + std::to_string(sequence));
  };
  expectSpelt(UINT64_MAX, UINT64_MAX);
  for (std::uint64_t part = 0; part < 10'000; ++part) expectSpelt(part, part * 10'001);
  std::uint64_t power = 1;
  for (int digits = 1; digits <= 20; ++digits, power *= 10) expectSpelt(power - 1, power);
  std::mt19937_64 random(1);
  for (int round = 0; round < 6400; ++round) expectSpelt(random() >> round % 64, random() >> round / 100);
}

}  // namespace dictum::test
