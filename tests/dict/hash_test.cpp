#include "dict/hash.hpp"

#include <gtest/gtest.h>

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <numeric>
#include <string>
#include <string_view>
#include <vector>

namespace dictum::test {
namespace {

/// Hashes the bytes 0, 1, 2... from a block of exactly that length, so that a sanitizer sees any read past
/// it.
std::uint64_t hashOfCountingBytes(const auto& hash, std::size_t length) {
  std::vector<char> bytes(length);
  std::iota(bytes.begin(), bytes.end(), char{0});
  return hash({bytes.data(), bytes.size()});
}

// SipHash's vectors all use the key 00 01 ... 0f, and vector n hashes n counting bytes.
constexpr std::uint64_t vectorKey0 = 0x0706050403020100;
constexpr std::uint64_t vectorKey1 = 0x0f0e0d0c0b0a0908;

// From the vectors of the reference implementation. Number 15 is the example in appendix A of the SipHash
// paper.
TEST(SipHash, TwoFourMatchesTheReferenceVectors) {
  constexpr std::uint64_t expected[] = {
      0x726fdb47dd0e0e31, 0x74f839c593dc67fd, 0x0d6c8009d9a94f5a, 0x85676696d7fb7e2d, 0xcf2794e0277187b7,
      0x18765564cd99a68d, 0xcbc9466e58fee3ce, 0xab0200f58b01d137, 0x93f5f5799a932462, 0x9e0082df0ba9e4b0,
      0x7a5dbbc594ddb9f3, 0xf4b32f46226bada7, 0x751e8fbc860ee5fb, 0x14ea5627c0843d90, 0xf723ca908e7af2ee,
      0xa129ca6149be45e5, 0x3f2acc7f57c29bdb};
  const BasicSipHash<2, 4> hash{vectorKey0, vectorKey1};
  for (std::size_t n = 0; n < std::size(expected); ++n)
    EXPECT_EQ(hashOfCountingBytes(hash, n), expected[n]) << n;
  EXPECT_EQ(hashOfCountingBytes(hash, 63), 0x958a324ceb064572U);
}

// The vectors that Rust's siphasher crate publishes for SipHash-1-3.
TEST(SipHash, OneThreeMatchesThePublishedVectors) {
  constexpr std::uint64_t expected[] = {
      0xabac0158050fc4dc, 0xc9f49bf37d57ca93, 0x82cb9b024dc7d44d, 0x8bf80ab8e7ddf7fb, 0xcf75576088d38328,
      0xdef9d52f49533b67, 0xc50d2b50c59f22a7, 0xd3927d989bb11140, 0x369095118d299a8e, 0x25a48eb36c063de4,
      0x79de85ee92ff097f, 0x70c118c1f94dc352, 0x78a384b157b4d9a2, 0x306f760c1229ffa7, 0x605aa111c0f95d34,
      0xd320d86d2a519956, 0xcc4fdd1a7d908b66};
  const SipHash hash{vectorKey0, vectorKey1};
  for (std::size_t n = 0; n < std::size(expected); ++n)
    EXPECT_EQ(hashOfCountingBytes(hash, n), expected[n]) << n;
  EXPECT_EQ(hashOfCountingBytes(hash, 63), 0x9d199062b7bbb3a8U);
}

TEST(SipHash, RandomKeysDiffer) {
  const SipHash first = SipHash::withRandomKey();
  const SipHash second = SipHash::withRandomKey();
  EXPECT_NE(first.key0, second.key0);
  EXPECT_NE(first.key1, second.key1);
}

// SMHasher's check: hash n counting bytes with seed 256 - n for each n below 256, then all those hashes with
// seed 0. The value is the one in its table of hash functions.
TEST(MurmurHash, MatchesSmhashersVerificationValue) {
  std::string hashes;
  for (std::size_t n = 0; n < 256; ++n) {
    const std::uint64_t hash = hashOfCountingBytes(MurmurHash{256 - n}, n);
    for (unsigned shift = 0; shift < 64; shift += 8) hashes += static_cast<char>(hash >> shift);
  }
  EXPECT_EQ(static_cast<std::uint32_t>(MurmurHash{0}(hashes)), 0x1f0d3804U);
}

TEST(HashTail, BytesAbove127AreNotSignExtended) {
  for (std::size_t size = 0; size < 24; ++size)
    EXPECT_EQ(detail::lastBytes(std::string(size, '\xff')), (std::uint64_t{1} << 8 * (size % 8)) - 1) << size;
}

// Wang gave no vectors. These are what another implementation gives, the one that seeds the LOVE game engine.
TEST(IntegerHash, MatchesAnIndependentImplementation) {
  EXPECT_EQ(IntegerHash()(0), 0x77cfa1eef01bca90U);
  EXPECT_EQ(IntegerHash()(1), 0x5bca7c69b794f8ceU);
  EXPECT_EQ(IntegerHash()(2), 0xb795033f6f2a0674U);
  EXPECT_EQ(IntegerHash()(345), 0xc117d21b822f9ce4U);
  EXPECT_EQ(IntegerHash()(UINT64_MAX), 0x1f89206e3f8ec794U);
}

// ELF's GNU hash section uses the same function, and these are its usual examples.
TEST(CaselessHash, ItsLowHalfIsBernsteinsHashOnLowerCase) {
  EXPECT_EQ(CaselessHash()("") & UINT32_MAX, 0x00001505U);
  EXPECT_EQ(CaselessHash()("printf") & UINT32_MAX, 0x156b2bb8U);
  EXPECT_EQ(CaselessHash()("exit") & UINT32_MAX, 0x7c967e3fU);
  EXPECT_EQ(CaselessHash()("syscall") & UINT32_MAX, 0xbac212a0U);
}

TEST(CaselessHash, FoldsAsciiLettersAndNothingElse) {
  EXPECT_EQ(CaselessHash()("ZAdd"), CaselessHash()("zadd"));
  EXPECT_TRUE(CaselessEqual()("ZAdd", "zaDD"));
  EXPECT_FALSE(CaselessEqual()("zadd", "zad"));
  EXPECT_FALSE(CaselessEqual()("@", "`"));
  EXPECT_FALSE(CaselessEqual()("[", "{"));
  EXPECT_FALSE(CaselessEqual()("\xc4", "\xe4"));
}

}  // namespace
}  // namespace dictum::test
