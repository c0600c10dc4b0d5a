#include "store/rdb/compression.hpp"

#include <gtest/gtest.h>

#include <cstddef>
#include <optional>
#include <random>
#include <string>
#include <string_view>
#include <vector>

namespace dictum::test {
namespace {

namespace lzf = store::rdb::lzf;

/// The buffers here are of the exact size, so that a sanitizer sees any byte too many.
std::string lzfOf(std::string_view text) {
  const std::vector<char> exact(text.begin(), text.end());
  std::vector<char> room(lzf::roomFor(text.size()));
  return {room.data(), lzf::compress({exact.data(), exact.size()}, room.data())};
}

std::optional<std::string> textOfLzf(std::string_view compressed, std::size_t size) {
  const std::vector<char> exact(compressed.begin(), compressed.end());
  std::vector<char> text(size);
  store::Pacer pacer;
  if (!lzf::expand({exact.data(), exact.size()}, text, pacer)) return std::nullopt;
  return std::string(text.begin(), text.end());
}

/// Random bytes, and repeats of earlier ones of any length, from near and from too far for a match.
std::string textWithRepeats(std::size_t size, std::mt19937& random) {
  const auto below = [&](std::size_t powerOfTwo) {
    return random() % (std::size_t{2} << random() % powerOfTwo);
  };
  std::string text = "x";
  while (text.size() < size) {
    for (std::size_t left = below(11); left > 0; --left) text += static_cast<char>(random());
    const std::size_t distance = 1 + below(15) % text.size();
    for (std::size_t left = below(11); left > 0; --left) text += text[text.size() - distance];
  }
  return text.substr(0, size);
}

TEST(Lzf, ExpandsWhatItHasCompressed) {
  std::mt19937 random(1);
  store::Pacer pacer;
  for (const std::size_t base : {21, 250, 1000, 9000, 65530, 140000})
    for (std::size_t size = base; size < base + 12; ++size) {
      const std::string text = textWithRepeats(size, random);
      const std::string compressed = lzfOf(text);
      ASSERT_EQ(lzf::expandedSize(compressed, pacer), size);
      ASSERT_TRUE(textOfLzf(compressed, size) == text) << size;
    }
}

TEST(Lzf, CompressesARunToThreeBytesForEachLongestMatch) {
  EXPECT_EQ(lzfOf(std::string(1 + 264 * 100, 'a')).size(), 2U + 3 * 100);
}

TEST(Lzf, RefusesItemsThatAreCutShortOrReachOutside) {
  using namespace std::string_view_literals;
  EXPECT_EQ(textOfLzf("\x01xy\x20\x01\xe0\x00\x00"sv, 14), "xyxyxxxxxxxxxx");
  for (const std::string_view bad :
       {""sv, "\x04"sv, "\x04wxyz"sv, "\x05uvwxyz"sv, "\x01xy"sv, "\x01xy\x20"sv, "\x01xy\x20\x02"sv,
        "\x01xy\x40\x01"sv, "\x01xy\xe0\x00"sv, "\x01xy\x20\x01\x00z"sv})
    EXPECT_EQ(textOfLzf(bad, 5), std::nullopt) << testing::PrintToString(bad);
}

TEST(Lzf, ExpandsDamagedBytesOnlyToTheSizeThatTheyHave) {
  std::mt19937 random(2);
  store::Pacer pacer;
  int refused = 0;
  for (int round = 0; round < 500; ++round) {
    std::string compressed = lzfOf(textWithRepeats(600, random));
    compressed[random() % compressed.size()] = static_cast<char>(random());
    const bool expands = textOfLzf(compressed, 600).has_value();
    ASSERT_TRUE(!expands || lzf::expandedSize(compressed, pacer) == 600U);
    refused += expands ? 0 : 1;
  }
  EXPECT_GT(refused, 20);
}

}  // namespace
}  // namespace dictum::test
