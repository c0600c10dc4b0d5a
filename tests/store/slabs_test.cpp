#include "store/memory/slabs.hpp"

#include <gtest/gtest.h>
#include <sys/mman.h>

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <map>
#include <random>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "store/memory/slab_allocator.hpp"

namespace dictum::store {

namespace {

TEST(SizeClasses, EverySizeHasACloseFit) {
  for (std::size_t bytes = 1; bytes <= size_classes::largest; ++bytes) {
    const std::size_t size = slabs::goodSize(bytes);
    ASSERT_GE(size, bytes);
    ASSERT_LE(size, heap::goodSize(bytes));
    ASSERT_LT(size - bytes, bytes <= 256 ? 4 : 8 + size * size / size_classes::slabBytes) << bytes;
    ASSERT_EQ(size % (bytes % 8 == 0 ? 8 : 4), 0U) << bytes;
    ASSERT_EQ(size_classes::classOf(size), size_classes::classOf(bytes)) << bytes;
  }
}

TEST(Slabs, ABlockKeepsItsBytesAndIsCountedThroughEverySize) {
  slabs::release(slabs::allocate(0), 0);
  const std::size_t before = heap::used();
  std::string model;
  auto* block = static_cast<char*>(slabs::allocate(0));
  const auto resize = [&](std::size_t size) {
    block = static_cast<char*>(slabs::reallocate(block, model.size(), size));
    ASSERT_EQ(model.compare(0, size, block, std::min(size, model.size())), 0) << size;
    ASSERT_GE(heap::used() - before, slabs::goodSize(size));
    model.resize(size, static_cast<char>(size));
    model.copy(block, size);
  };
  while (model.size() < 20'000) resize(model.size() + 7);
  while (model.size() > 100) resize(model.size() - 11);
  EXPECT_EQ(heap::used() - before, slabs::goodSize(model.size()));
  slabs::release(block, model.size());
  EXPECT_EQ(heap::used(), before);
}

class SlabAllocatorTest : public testing::Test {
 protected:
  static constexpr std::size_t slabBytes = size_classes::slabBytes;

  ~SlabAllocatorTest() override {
    while (!blocks.empty()) release(0, &allocator);
  }

  /// Each block is filled with a byte of its own, so that one that overlaps another shows.
  void allocate(std::size_t bytes, std::size_t count = 1) {
    const unsigned sizeClass = size_classes::classOf(bytes);
    for (; count > 0; --count) {
      const Block block{static_cast<char*>(allocator.allocate(sizeClass)), size_classes::sizeOf(sizeClass),
                        static_cast<char>(random())};
      std::memset(block.data, block.filler, block.size);
      blocks.push_back(block);
    }
  }

  /// With a null `caller`, it does as another thread would.
  void release(std::size_t index, SlabAllocator* caller) {
    const Block block = blocks[index];
    EXPECT_EQ(std::string_view(block.data, block.size), std::string(block.size, block.filler));
    SlabAllocator::release(block.data, caller);
    blocks[index] = blocks.back();
    blocks.pop_back();
  }

  void keepAtRandom(std::size_t count) {
    while (blocks.size() > count) release(random() % blocks.size(), &allocator);
  }

  /// As cron does each second.
  void trim() {
    for (unsigned sizeClass = 1; sizeClass < size_classes::count; ++sizeClass) allocator.trim(sizeClass);
  }

  /// Offers every block in random order. Returns how many moved.
  std::size_t pack() {
    std::ranges::shuffle(blocks, random);
    std::size_t moves = 0;
    for (Block& block : blocks) {
      char* moved = static_cast<char*>(allocator.pack(block.data));
      moves += std::exchange(block.data, moved) != moved ? 1 : 0;
    }
    return moves;
  }

  /// Takes a step at random: while `growing`, more blocks come than go.
  void step(bool growing) {
    constexpr std::size_t sizes[] = {1, 12, 40, 44, 300, 1000, 4096, 8192};
    const auto choice = random() % 100;
    if (blocks.empty() || choice < (growing ? 60U : 25U)) {
      allocate(sizes[random() % std::size(sizes)]);
    } else if (choice < 88) {
      release(random() % blocks.size(), choice % 3 == 0 ? nullptr : &allocator);
    } else if (choice < 97) {
      char*& data = blocks[random() % blocks.size()].data;
      data = static_cast<char*>(allocator.pack(data));
    } else if (choice == 97) {
      allocator.collect(2);
    } else if (choice == 98) {
      allocator.trim(size_classes::classOf(sizes[random() % std::size(sizes)]));
    } else {
      slab_pool::giveBack(allocator.takeLongEmptySlabs());
    }
  }

  static bool isResident(char* address) {
    unsigned char state = 0;
    EXPECT_EQ(::mincore(address - Slab::offsetOf(address) % slab_pool::wholePages(1), 1, &state), 0);
    return (state & 1U) != 0;
  }

  struct Block {
    char* data;
    std::size_t size;
    char filler;
  };

  std::mt19937 random{1};
  SlabAllocator allocator;
  std::vector<Block> blocks;
};

TEST_F(SlabAllocatorTest, FollowsAModel) {
  for (int round = 0; round < 60; ++round) {
    for (int steps = 0; steps < 1000; ++steps) step(round % 20 < 10);
    allocator.verify();
    if (round % 5 != 0) continue;
    allocator.purge();
    std::map<unsigned, std::size_t> counts;
    for (const Block& block : blocks) ++counts[size_classes::classOf(block.size)];
    for (unsigned sizeClass = 1; sizeClass < size_classes::count; ++sizeClass)
      ASSERT_EQ(allocator.usage(sizeClass).blocks(), counts[sizeClass]);
  }
  keepAtRandom(0);
  allocator.purge();
  EXPECT_EQ(allocator.residentBytes(), 0U);
}

TEST_F(SlabAllocatorTest, BlocksLieSideBySideAndOnlyTheirPagesCount) {
  allocate(40, 100);
  EXPECT_EQ(blocks.back().data - blocks.front().data, 99 * 40);
  EXPECT_EQ(allocator.allocatedBytes(), 4000U);
  EXPECT_EQ(allocator.residentBytes(), slab_pool::wholePages(4000));
}

TEST_F(SlabAllocatorTest, MoreThanOneSegmentCanBeFilled) {
  allocate(8192, slab_pool::segmentBytes / 8192 + 100);
  EXPECT_EQ(allocator.activeBytes(),
            slab_pool::segmentBytes + slab_pool::wholePages(std::size_t{100} * 8192));
}

TEST_F(SlabAllocatorTest, ABlockThatGrowsThroughEveryClassLeavesNoSlabBehind) {
  for (unsigned sizeClass = 1; sizeClass < size_classes::count; ++sizeClass) {
    allocate(size_classes::sizeOf(sizeClass));
    if (blocks.size() > 1) release(0, &allocator);
  }
  EXPECT_LE(allocator.residentBytes(), size_classes::count * slab_pool::wholePages(size_classes::largest));
  trim();
  for (int round = 0; round < 2; ++round) slab_pool::giveBack(allocator.takeLongEmptySlabs());
  EXPECT_EQ(allocator.residentBytes(), slab_pool::wholePages(size_classes::largest));
}

TEST_F(SlabAllocatorTest, AnEmptySlabKeepsItsPagesForOneRound) {
  allocate(1024, 64);
  char* const first = blocks.front().data;
  keepAtRandom(0);
  trim();
  slab_pool::giveBack(allocator.takeLongEmptySlabs());
  EXPECT_EQ(allocator.activeBytes(), 0U);
  EXPECT_EQ(allocator.residentBytes(), slabBytes);
  EXPECT_TRUE(isResident(first));
  slab_pool::giveBack(allocator.takeLongEmptySlabs());
  EXPECT_EQ(allocator.residentBytes(), 0U);
  EXPECT_FALSE(isResident(first));
}

TEST_F(SlabAllocatorTest, AnEmptySlabServesAnotherClassAndIsTrimmed) {
  allocate(1024, 64);
  char* const first = blocks.front().data;
  keepAtRandom(0);
  trim();
  allocate(40);
  EXPECT_EQ(blocks.front().data, first);
  EXPECT_EQ(allocator.activeBytes(), slabBytes);
  trim();
  EXPECT_EQ(allocator.activeBytes(), slab_pool::wholePages(40));
}

TEST_F(SlabAllocatorTest, RemoteFreesAreCollectedAFewSlabsAtATime) {
  allocate(1024, 640);
  while (!blocks.empty()) release(blocks.size() - 1, nullptr);
  EXPECT_EQ(allocator.activeBytes(), 10 * slabBytes);
  EXPECT_TRUE(allocator.collect(4));
  EXPECT_EQ(allocator.activeBytes(), 6 * slabBytes);
  // A writer does not wait for cron.
  allocate(40);
  EXPECT_EQ(allocator.allocatedBytes(), 40U);
  EXPECT_EQ(allocator.residentBytes(), 10 * slabBytes);
}

TEST_F(SlabAllocatorTest, OnePassPacksSparseSlabsAndTheNextOnesMoveLittle) {
  for (const std::size_t percentKept : {5, 20, 50, 80}) {
    allocate(512, 12'800);
    keepAtRandom(128 * percentKept);
    pack();
    allocator.verify();
    EXPECT_LE(allocator.activeBytes(), allocator.allocatedBytes() * 108 / 100 + slabBytes) << percentKept;
    pack();
    EXPECT_LT(pack(), 128U);
    keepAtRandom(0);
    trim();
  }
}

}  // namespace

}  // namespace dictum::store
