#include "store/keyspace/entry.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstddef>
#include <random>
#include <string>
#include <utility>

#include "store/memory/heap.hpp"
#include "tests/support/moves_everything.hpp"

namespace dictum::store {

TEST(Entry, TakesLittleMoreThanItsKeyAndValue) {
  const std::string key(20, 'k');
  for (std::size_t size = 0; size <= 4096; ++size) {
    const OwnedEntry entry(Entry::create(key, std::nullopt, Type::String, size));
    const std::size_t most = size <= 200 ? 11 : std::max<std::size_t>(size / 13, 16);
    ASSERT_LE(entry->memoryUsage() - key.size() - size, most) << size;
  }
}

TEST(Entry, AStringThatKeepsGrowingMovesRarely) {
  OwnedEntry entry(Entry::create("k", std::nullopt, Type::String, 512));
  int moves = 0;
  for (std::size_t size = 513; size <= 16'384; ++size) {
    const char* before = entry->bytes().data();
    entry.reset(entry.release()->resize(size));
    moves += entry->bytes().data() != before ? 1 : 0;
  }
  // Four times for each doubling.
  EXPECT_LE(moves, 20);
}

TEST(Entry, KeepsItsValueThroughAnyResizesRelabelsAndMoves) {
  std::mt19937 random(1);
  test::MovesEverything mover;
  Entry::destroy(Entry::create("", std::nullopt, Type::String, 0));
  const std::size_t before = heap::used();
  for (const Type type : {Type::String, Type::Hash}) {
    std::string model;
    OwnedEntry entry(Entry::create("k", std::nullopt, type, 0));
    for (int step = 0; step < 3000; ++step) {
      const std::size_t size = random() % (step % 3 == 0 ? 10'000 : 1200);
      entry.reset(entry.release()->resize(size));
      ASSERT_EQ(entry->bytes().size(), size);
      ASSERT_EQ(entry->bytes().substr(0, model.size()), model.substr(0, size));
      model.assign(size, static_cast<char>(step));
      model.copy(entry->mutableBytes(), size);
      if (step % 5 == 0) entry.reset(entry.release()->relabel(std::to_string(step), Deadline(step)));
      if (step % 7 == 0) entry.reset(entry.release()->relocate(mover));
    }
  }
  EXPECT_EQ(heap::used(), before);
}

}  // namespace dictum::store
