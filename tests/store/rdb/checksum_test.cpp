#include "store/rdb/checksum.hpp"

#include <gtest/gtest.h>

#include <cstddef>
#include <cstdint>
#include <random>
#include <string>
#include <string_view>

namespace dictum::store::rdb {

TEST(Checksum, AgreesWithTheDefinitionAtEverySizeAndAlignment) {
  constexpr std::uint64_t reflectedPolynomial = 0x95ac9329ac4bc9b5;
  std::mt19937_64 random(1);
  std::string bytes(1100, '\0');
  for (char& byte : bytes) byte = static_cast<char>(random());

  for (std::size_t offset = 0; offset < 32; ++offset) {
    const std::uint64_t start = offset == 0 ? 0 : random();
    std::uint64_t expected = start;
    for (std::size_t size = 0; offset + size < bytes.size(); ++size) {
      ASSERT_EQ(checksum(start, std::string_view(bytes).substr(offset, size)), expected);
      expected ^= static_cast<std::uint8_t>(bytes[offset + size]);
      for (int bit = 0; bit < 8; ++bit) expected = expected >> 1 ^ (expected & 1) * reflectedPolynomial;
    }
  }
}

}  // namespace dictum::store::rdb
