#include "store/memory/slab_allocator.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstring>
#include <future>
#include <random>
#include <thread>
#include <utility>
#include <vector>

namespace dictum::store {

namespace {

/// Blocks of a few sizes, each of which begins with its own address.
std::vector<void*> allocateSignedBlocks(SlabAllocator& allocator, std::size_t count, std::mt19937& random) {
  std::vector<void*> blocks(count);
  for (void*& block : blocks) {
    block = allocator.allocate(size_classes::classOf(std::size_t{8} << (random() % 4 * 3)));
    std::memcpy(block, static_cast<const void*>(&block), sizeof block);
  }
  std::ranges::shuffle(blocks, random);
  return blocks;
}

void releaseSignedBlocks(const std::vector<void*>& blocks, SlabAllocator* caller) {
  for (void* block : blocks) {
    ASSERT_EQ(std::memcmp(block, static_cast<const void*>(&block), sizeof block), 0);
    SlabAllocator::release(block, caller);
  }
}

TEST(SlabThreads, OtherThreadsFreeAndGiveBackWhileTheOwnerWorksInTheSameSlabs) {
  std::mt19937 random(1);
  SlabAllocator allocator;
  for (int round = 0; round < 10; ++round) {
    std::vector<void*> first = allocateSignedBlocks(allocator, 600, random);
    std::vector<void*> second = allocateSignedBlocks(allocator, 600, random);
    std::vector<void*> own = allocateSignedBlocks(allocator, 200, random);
    const std::jthread giver(slab_pool::giveBack, allocator.takeLongEmptySlabs());
    const std::jthread other(releaseSignedBlocks, std::move(first), nullptr);
    const auto freed = std::async(std::launch::async, releaseSignedBlocks, std::move(second), nullptr);
    do {
      releaseSignedBlocks(std::exchange(own, allocateSignedBlocks(allocator, 50, random)), &allocator);
      allocator.collect(3);
      allocator.verify();
    } while (freed.wait_for(std::chrono::seconds(0)) != std::future_status::ready);
    releaseSignedBlocks(own, &allocator);
  }
  allocator.purge();
  EXPECT_EQ(allocator.allocatedBytes(), 0U);
  EXPECT_EQ(allocator.residentBytes(), 0U);
}

TEST(SlabThreads, BlocksOutliveTheirThreadAndTheNextOneInheritsItsSlabs) {
  std::mt19937 random(2);
  const SlabAllocator* ended = nullptr;
  std::size_t before = 0;
  std::vector<void*> blocks;
  std::thread([&] {
    SlabAllocator& allocator = SlabAllocator::ofThisThread();
    allocator.purge();
    before = allocator.allocatedBytes();
    blocks = allocateSignedBlocks(allocator, 500, random);
    ended = &allocator;
  }).join();

  releaseSignedBlocks(blocks, SlabAllocator::ofThisThreadIfAny());
  std::thread([&] {
    SlabAllocator& allocator = SlabAllocator::ofThisThread();
    EXPECT_EQ(&allocator, ended);
    allocator.purge();
    EXPECT_EQ(allocator.allocatedBytes(), before);
  }).join();
}

TEST(SlabThreads, TwoOwnersFreeEachOthersBlocks) {
  std::promise<std::vector<void*>> toLeft;
  std::promise<std::vector<void*>> toRight;
  SlabAllocator left;
  SlabAllocator right;
  const auto trade = [](SlabAllocator& allocator, auto& out, auto in) {
    std::mt19937 random(3);
    out.set_value(allocateSignedBlocks(allocator, 2000, random));
    for (void* block : in.get()) {
      releaseSignedBlocks({block}, &allocator);
      releaseSignedBlocks(allocateSignedBlocks(allocator, 1, random), &allocator);
    }
  };
  std::thread other([&, in = toLeft.get_future()]() mutable { trade(left, toRight, std::move(in)); });
  trade(right, toLeft, toRight.get_future());
  other.join();
  for (SlabAllocator* allocator : {&left, &right}) {
    allocator->purge();
    EXPECT_EQ(allocator->residentBytes(), 0U);
  }
}

}  // namespace

}  // namespace dictum::store
