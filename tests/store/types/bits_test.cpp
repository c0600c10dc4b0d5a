#include "store/types/bitmap/bits.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "store/types/bitmap/kernels.hpp"
#include "store/types/bitmap/operators.hpp"

namespace dictum::store::bitmap {

namespace {

/// Mostly `filler`, so that a search has long stretches to pass.
std::string speckled(std::mt19937_64& random, char filler) {
  std::string bytes(1 + random() % 200, filler);
  for (auto specks = random() % 6; specks > 0; --specks)
    bytes[random() % bytes.size()] = static_cast<char>(random());
  return bytes;
}

std::string randomBytes(std::mt19937_64& random, std::size_t size) {
  std::string bytes(size, '\0');
  for (char& byte : bytes) byte = static_cast<char>(random());
  return bytes;
}

std::vector<const Kernels*> runnableKernels() {
  std::vector<const Kernels*> all = {&portableKernels()};
  if (avx2Kernels()) all.push_back(avx2Kernels());
  return all;
}

/// Calls `test` with each runnable set of kernels, and every size up to `largest` at a few of 32 alignments.
void forEachShape(std::size_t largest, auto test) {
  for (const Kernels* tested : runnableKernels())
    for (std::size_t size = 0; size <= largest; ++size)
      for (const std::size_t offset : {std::size_t{0}, std::size_t{31}, size * 7 % 32, size / 8 % 32}) {
        test(*tested, offset, size);
        ASSERT_FALSE(testing::Test::HasFailure()) << size << " bytes at " << offset;
      }
}

char byteOf(Operator chosen, const std::vector<std::string>& sources, std::size_t at) {
  const auto byte = [at](const std::string& source) { return at < source.size() ? source[at] : 0; };
  const int first = byte(sources[0]);
  int all = first;
  int odd = first;
  int others = 0;
  int several = 0;
  for (std::size_t index = 1; index < sources.size(); ++index) {
    const int next = byte(sources[index]);
    all &= next;
    odd ^= next;
    several |= (first | others) & next;
    others |= next;
  }
  const int inOrderOfOperators[] = {
      all, first | others, odd, ~first, first & ~others, others & ~first, first & others, odd & ~several};
  return static_cast<char>(inOrderOfOperators[static_cast<int>(chosen)]);
}

}  // namespace

TEST(Bits, TheFirstBitIsTheHighestOfTheFirstByte) {
  std::string bytes(2, '\0');
  flip(bytes, 0);
  flip(bytes, 15);
  EXPECT_EQ(bytes, "\x80\x01");
  EXPECT_TRUE(test(bytes, 15));
  EXPECT_FALSE(test(bytes, 16));
}

TEST(Bits, CountAndFindAgreeWithALookAtEachBit) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 3000; ++round) {
    const std::string bytes = speckled(random, round % 2 == 0 ? '\0' : '\xff');
    const Range range{random() % (bytes.size() * 8), random() % (bytes.size() * 8 + 1)};
    std::uint64_t ones = 0;
    std::optional<std::uint64_t> firstSet;
    std::optional<std::uint64_t> firstClear;
    for (std::uint64_t bit = range.end; bit-- > range.begin;) {
      if (test(bytes, bit)) ++ones;
      (test(bytes, bit) ? firstSet : firstClear) = bit;
    }
    ASSERT_EQ(count(bytes, range), ones);
    ASSERT_EQ(find(bytes, range, true), firstSet);
    ASSERT_EQ(find(bytes, range, false), firstClear);
  }
}

TEST(BitKernels, CountAtEverySizeAndAlignment) {
  std::mt19937_64 random(2);
  const std::string bytes = randomBytes(random, 1300);
  std::vector<std::uint64_t> setBefore = {0};
  for (std::uint64_t bit = 0; bit < bytes.size() * 8; ++bit)
    setBefore.push_back(setBefore.back() + (test(bytes, bit) ? 1 : 0));
  forEachShape(1200, [&](const Kernels& tested, std::size_t offset, std::size_t size) {
    EXPECT_EQ(tested.count(&bytes[offset], size), setBefore[(offset + size) * 8] - setBefore[offset * 8]);
  });

  const std::string full(100'001, '\xff');
  for (const Kernels* tested : runnableKernels()) EXPECT_EQ(tested->count(full.data(), full.size()), 800'008);
}

TEST(BitKernels, SkipStopsAtTheFirstOtherByteOrAtTheEnd) {
  for (const std::uint8_t filler : {std::uint8_t{0}, std::uint8_t{0xff}})
    forEachShape(400, [&](const Kernels& tested, std::size_t offset, std::size_t size) {
      std::string bytes(600, static_cast<char>(filler));
      EXPECT_EQ(tested.skip(&bytes[offset], size, filler), size);
      flip(bytes, (offset + size) * 8 + size % 8);
      EXPECT_EQ(tested.skip(&bytes[offset], size + 1, filler), size);
      EXPECT_EQ(tested.skip(&bytes[offset], bytes.size() - offset, filler), size);
    });
}

TEST(BitKernels, CombineWritesItsTargetAndNothingElse) {
  std::mt19937_64 random(3);
  const std::vector<std::string> operands = {randomBytes(random, 340), randomBytes(random, 340)};
  for (const auto& [operation, twin] :
       {std::pair(Operation::And, Operator::And), std::pair(Operation::Or, Operator::Or),
        std::pair(Operation::Xor, Operator::Xor), std::pair(Operation::AndNot, Operator::Diff)}) {
    std::string expected;
    for (std::size_t at = 0; at < operands[0].size(); ++at) expected += byteOf(twin, operands, at);
    forEachShape(300, [&, chosen = operation](const Kernels& tested, std::size_t offset, std::size_t size) {
      const std::string margin(size % 37, '#');
      std::string target = margin + std::string(size + 40, '#');
      tested.combine(chosen, &target[margin.size()], &operands[0][offset], &operands[1][offset], size);
      EXPECT_EQ(target, margin + expected.substr(offset, size) + std::string(40, '#'));
    });
  }
}

TEST(BitOperators, PadShortSourcesAndMayOverwriteAnyOfThem) {
  std::mt19937_64 random(4);
  constexpr std::size_t sizes[] = {0, 1, 33, 500, 4095, 4096, 4097, 8192, 8300};
  for (int round = 0; round < 160; ++round) {
    const auto chosen = static_cast<Operator>(round % 8);
    std::vector<std::string> sources(chosen == Operator::Not ? 1 : 1 + round / 8 % 4);
    for (std::string& source : sources) source = randomBytes(random, sizes[random() % std::size(sizes)]);
    std::string& longest = *std::ranges::max_element(sources, {}, &std::string::size);
    std::string expected;
    for (std::size_t at = 0; at < longest.size(); ++at) expected += byteOf(chosen, sources, at);

    std::string separate(longest.size(), '#');
    store::Pacer pacer;
    applyOperator(chosen, {sources.begin(), sources.end()}, separate, pacer);
    ASSERT_TRUE(separate == expected) << round;
    applyOperator(chosen, {sources.begin(), sources.end()}, longest, pacer);
    ASSERT_TRUE(longest == expected) << round;
  }
}

}  // namespace dictum::store::bitmap
