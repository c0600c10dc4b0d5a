#include "dict/hash_many.hpp"

#include <gtest/gtest.h>

#include <random>
#include <vector>

namespace dictum {

TEST(HashMany, GivesWhatHashingOneByOneGives) {
  const SipHash hasher{0x0706050403020100, 0x0f0e0d0c0b0a0908};
  std::mt19937 random(1);
  for (int round = 0; round < 500; ++round) {
    // Each text has an allocation of its own, so that a sanitizer sees any read beyond it.
    std::vector<std::vector<char>> bytes(random() % 30);
    std::vector<std::string_view> texts;
    std::vector<std::uint64_t> expected;
    for (std::vector<char>& text : bytes) {
      text.resize(random() % (round % 10 == 0 ? 300 : 40));
      for (char& byte : text) byte = static_cast<char>(random());
      expected.push_back(hasher(texts.emplace_back(text.data(), text.size())));
    }
    for (const HashLanes lanes : {HashLanes::One, HashLanes::Avx2, HashLanes::Avx512}) {
      std::vector<std::uint64_t> hashes(texts.size());
      hashMany(hasher, texts, hashes.data(), std::min(lanes, widestHashLanes()));
      ASSERT_EQ(hashes, expected);
    }
  }
}

}  // namespace dictum
