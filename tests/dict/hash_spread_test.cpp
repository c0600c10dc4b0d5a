// A dict chooses the bucket by the top bits of a hash, so every hash on offer must mix those well.

#include <gtest/gtest.h>

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "dict/dict.hpp"
#include "dict/hash.hpp"
#include "dict/map.hpp"

namespace dictum::test {
namespace {

/// They fill 512 buckets, with 8 to a chain on average.
constexpr std::uint64_t spreadKeys = 4000;
constexpr std::size_t longestFairChain = 32;

template <class Hash, class KeyType>
struct UnmixedTraits {
  using Entry = KeyType;
  using Key = std::conditional_t<std::is_integral_v<KeyType>, KeyType, std::string_view>;

  static Key key(const Entry& entry) { return entry; }
  std::uint64_t hash(const Key& key) const { return hasher(key); }
  static bool equal(const Key& left, const Key& right) { return left == right; }
  static void release(Entry*) {}

  Hash hasher;
};

template <class Hash>
std::size_t longestChainWith(auto keyOf) {
  using Key = decltype(keyOf(0));
  std::vector<Key> keys(spreadKeys);
  Dict<UnmixedTraits<Hash, Key>> dict;
  EXPECT_TRUE(dict.reserve(spreadKeys));
  for (std::uint64_t number = 0; number < spreadKeys; ++number)
    EXPECT_EQ(dict.insert(&(keys[number] = keyOf(number))), Insertion::Added);
  return dict.statistics().table.longestChain;
}

TEST(HashSpread, EachTextHashSpreadsSimilarKeysOverADict) {
  for (const std::string prefix : {"", "Command"}) {
    const auto keyOf = [&](std::uint64_t number) { return prefix + std::to_string(number); };
    EXPECT_LE(longestChainWith<CaselessHash>(keyOf), longestFairChain);
    EXPECT_LE(longestChainWith<SipHash>(keyOf), longestFairChain);
    EXPECT_LE(longestChainWith<MurmurHash>(keyOf), longestFairChain);
  }
}

TEST(HashSpread, IntegerHashSpreadsEvenlySpacedKeysOverADict) {
  for (const unsigned shift : {0U, 4U, 16U, 32U, 48U})
    EXPECT_LE(longestChainWith<IntegerHash>([=](std::uint64_t number) { return number << shift; }),
              longestFairChain);
}

TEST(HashSpread, AMapMixesAHashOfOnly32Bits) {
  struct LowBits {
    std::uint32_t operator()(std::uint64_t key) const { return static_cast<std::uint32_t>(key); }
  };
  Map<std::uint64_t, int, LowBits> map;
  ASSERT_TRUE(map.dict().reserve(spreadKeys));
  for (std::uint64_t key = 0; key < spreadKeys; ++key) map[key] = 1;
  EXPECT_LE(map.dict().statistics().table.longestChain, longestFairChain);
}

}  // namespace
}  // namespace dictum::test
