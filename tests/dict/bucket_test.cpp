#include "dict/bucket.hpp"

#include <gtest/gtest.h>

#include <bit>
#include <cstdint>
#include <vector>

#include "dict/matcher.hpp"

namespace dictum::test {
namespace {

using detail::Bucket;

void* address(std::uint64_t number) { return std::bit_cast<void*>(number); }

TEST(DictBucket, EachSlotKeepsAll48BitsOfItsPointer) {
  constexpr std::uint64_t highest = (std::uint64_t{1} << 48) - 1;
  for (unsigned chosen = 0; chosen < Bucket::slots; ++chosen) {
    Bucket bucket;
    for (unsigned slot = 0; slot < Bucket::slots; ++slot) bucket.set(slot, 0xffff, address(highest));
    bucket.set(chosen, 1, address(0x1234));
    for (unsigned slot = 0; slot < Bucket::slots; ++slot) {
      EXPECT_EQ(bucket.pointer(slot), address(slot == chosen ? 0x1234 : highest));
      EXPECT_EQ(bucket.tag(slot), slot == chosen ? 1 : 0xffff);
    }
  }
}

TEST(DictBucket, ALinkIsNoEntry) {
  Bucket bucket;
  Bucket other;
  bucket.set(Bucket::lastSlot, 3, &other);
  EXPECT_EQ(bucket.next(), nullptr);
  bucket.link(&other);
  EXPECT_EQ(bucket.next(), &other);
  EXPECT_FALSE(bucket.holdsEntry(Bucket::lastSlot));
}

TEST(DictBucketDeathTest, AWiderPointerAborts) {
  EXPECT_DEATH(Bucket().set(0, 1, address(std::uint64_t{1} << 48)), "48 bits");
}

TEST(DictSlotSet, YieldsItsSlotsInOrder) {
  std::vector<unsigned> slots;
  for (const unsigned slot : SlotSet(0b1010'0100)) slots.push_back(slot);
  EXPECT_EQ(slots, (std::vector<unsigned>{2, 5, 7}));
  EXPECT_EQ(SlotSet(0b1010'0100).size(), 3U);
  EXPECT_EQ(SlotSet(0b1010'0100).firstOr(7), 2U);
  EXPECT_EQ(SlotSet(0).firstOr(7), 7U);
}

template <class Matcher>
void expectEverySetOfSlotsFound(std::uint16_t tag) {
  for (unsigned slots = 0; slots < 256; ++slots) {
    for (const unsigned flipped : {0x0001, 0x0080, 0x0100, 0x8000}) {
      Tags tags{};
      for (unsigned slot = 0; slot < tags.size(); ++slot)
        tags[slot] = static_cast<std::uint16_t>((slots >> slot & 1) != 0 ? tag : tag ^ flipped);
      ASSERT_TRUE(Matcher::equal(tags, tag) == SlotSet(slots)) << tag << ' ' << slots;
      const unsigned likeTag = flipped == 1 ? slots : 255;
      ASSERT_TRUE(Matcher::odd(tags) == SlotSet(tag % 2 == 1 ? likeTag : likeTag ^ 255))
          << tag << ' ' << slots;
    }
  }
}

TEST(DictMatcher, FindsEverySetOfSlots) {
  for (const std::uint16_t tag : Tags{0, 1, 2, 0xff, 0x7fff, 0x8000, 0xfffe, 0xffff}) {
    expectEverySetOfSlotsFound<VectorMatcher>(tag);
    expectEverySetOfSlotsFound<PortableMatcher>(tag);
  }
}

}  // namespace
}  // namespace dictum::test
