#include "store/memory/heap.hpp"

#include <gtest/gtest.h>
#include <malloc.h>

#include <memory>
#include <thread>

#include "store/memory/publish_at_exit.hpp"

namespace dictum::store {

TEST(Heap, CountsWhatIsInUse) {
  const std::size_t before = heap::used();
  void* block = heap::allocate(100);
  EXPECT_GE(heap::used(), before + 112);
  block = heap::reallocate(block, 100, 5000);
  EXPECT_GE(heap::used(), before + 5120);
  heap::release(block, 5000);
  EXPECT_EQ(heap::used(), before);
}

TEST(Heap, CountsWhatAnotherThreadReleases) {
  const std::size_t before = heap::used();
  std::thread([block = heap::allocate(100)] {
    heap::release(block);
    heap::publish();
  }).join();
  EXPECT_EQ(heap::used(), before);
}

TEST(Heap, CountsWhatAThreadReleasesAfterItsFunctionHasReturned) {
  const std::size_t before = heap::used();
  const auto release = [](void* block) { heap::release(block); };
  std::thread([captured = std::shared_ptr<void>(heap::allocate(100), release)] {
    heap::publishAtThreadExit();
  }).join();
  EXPECT_EQ(heap::used(), before);
}

TEST(Heap, GoodSizesAreJemallocsClasses) {
  if (!heap::allocatorName().starts_with("jemalloc")) GTEST_SKIP() << "built without jemalloc";
  for (std::size_t bytes = 1; bytes < 1'000'000; bytes += 1 + bytes / 64) {
    void* block = std::malloc(bytes);
    EXPECT_EQ(heap::goodSize(bytes), malloc_usable_size(block)) << bytes;
    std::free(block);
  }
}

}  // namespace dictum::store
