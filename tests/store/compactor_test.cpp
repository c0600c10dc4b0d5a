#include "store/compaction/compactor.hpp"

#include <gtest/gtest.h>

#include <array>
#include <string>

#include "store/compaction/compaction_gate.hpp"
#include "store/memory/heap.hpp"
#include "store/memory/pages.hpp"
#include "store/types/hash/hash.hpp"
#include "store/types/list/list.hpp"
#include "store/types/stream/stream.hpp"
#include "tests/support/edit.hpp"
#include "tests/support/moves_everything.hpp"

namespace dictum::store {

namespace {

class CompactorTest : public testing::Test {
 protected:
  static std::string valueOf(int number, std::size_t size) {
    return std::string(size, 'v') + std::to_string(number);
  }

  void fill(int count, std::size_t size, Deadline deadline = std::nullopt) {
    for (int i = 0; i < count; ++i) test::Edit(db, std::to_string(i))->assign(valueOf(i, size), deadline);
  }

  /// Returns how many blocks moved.
  std::size_t pass(Relocator& relocator) {
    const std::size_t before = relocator.moves();
    Compactor compactor(store, relocator);
    while (compactor.step()) {
    }
    return relocator.moves() - before;
  }

  Store store{3, SipHash{1, 2}, 3};
  Database& db = store.database(2);
  test::MovesEverything mover;
};

TEST_F(CompactorTest, MovedKeysKeepTheirValuesAndDeadlines) {
  for (const std::size_t size : {10, 1000, 2000, 10'000}) {
    fill(1000, size, 50);
    EXPECT_EQ(pass(mover), size > Entry::maxEmbeddedBytes ? 2000U : 1000U);
    for (int i = 0; i < 1000; ++i) EXPECT_EQ(db.peek(std::to_string(i))->entry()->bytes(), valueOf(i, size));
  }
  store.environment().now = 51;
  while (db.expireDue(1000)) {
  }
  EXPECT_EQ(db.keyspace().size(), 0U);
}

TEST_F(CompactorTest, TheFieldsOfALargeHashMove) {
  for (int i = 0; i < 2000; ++i) test::Edit<Hash>(db, "h")->set(std::to_string(i), valueOf(i, 10));
  EXPECT_EQ(pass(mover), 2001U);
  for (int i = 0; i < 2000; ++i) EXPECT_EQ(db.read<Hash>("h")->get(std::to_string(i)), valueOf(i, 10));
}

TEST_F(CompactorTest, TheBlocksOfALargeListMoveWhileItIsUsedAsAQueue) {
  store.environment().limits.listMaxListpackSize = 2;
  int pushed = 0;
  const auto push = [&] { test::Edit<List>(db, "l")->push(ListEnd::Tail, valueOf(pushed++, 10)); };
  while (pushed < 200) push();
  EXPECT_EQ(pass(mover), 101U);

  // The block that is to move next is gone by then, and the tail runs away.
  for (Compactor compactor(store, mover); compactor.step();) {
    for (int i = 0; i < 4; ++i) push();
    test::Edit<List>(db, "l")->drop(ListEnd::Head, 4);
  }
  int next = pushed - 200;
  db.read<List>("l")->forEach([&](std::string_view text) { EXPECT_EQ(text, valueOf(next++, 10)); });
  EXPECT_EQ(next, pushed);
}

TEST_F(CompactorTest, BothPiecesOfAStreamsBlocksMove) {
  for (int i = 1; i <= 500; ++i)
    test::Edit<Stream>(db, "s")->append({1, static_cast<std::uint64_t>(i)},
                                        std::array<std::string_view, 2>{"f", valueOf(i, 4096)});
  // The key, and a block for each entry, of which all but the last are split.
  EXPECT_EQ(pass(mover), 1000U);

  for (Compactor compactor(store, mover); compactor.step();)
    test::Edit<Stream>(db, "s")->trim({.maxLength = db.read<Stream>("s")->entries().size() - 1});
  int next = 501 - static_cast<int>(db.read<Stream>("s")->entries().size());
  db.read<Stream>("s")->entries().forEach({}, allEntries, [&](const StreamEntry& entry) {
    entry.forEachOwnText([&](std::string_view text) { EXPECT_TRUE(text == valueOf(next++, 4096)); });
  });
  EXPECT_EQ(next, 501);
}

TEST_F(CompactorTest, ACollectionMayGoInTheMiddleOfItsTurn) {
  for (int i = 0; i < 2000; ++i) test::Edit<Hash>(db, "h")->set(std::to_string(i), "v");
  Compactor compactor(store, mover);
  while (mover.moves() < 100) ASSERT_TRUE(compactor.step());
  test::Edit(db, "h")->assign("string");
  while (compactor.step()) {
  }
  EXPECT_LT(mover.moves(), 200U);
}

TEST_F(CompactorTest, WhatASnapshotWaitsForStays) {
  fill(100, 1000);
  store.environment().mark = true;
  EXPECT_EQ(pass(mover), 0U);
}

TEST_F(CompactorTest, PackingFreesSparsePagesAndComesToRest) {
  const auto packer = pages::makePacker();
  if (!packer) GTEST_SKIP() << "built without jemalloc";
  const auto waste = [] { return pages::statistics().value_or(pages::Statistics()).waste(); };
  fill(50'000, 200);
  // Each size has a slab that is still filling. Those come to megabytes where jemalloc's pages are 64 KiB.
  const std::size_t unavoidable = waste();
  for (int i = 0; i < 50'000; ++i)
    if (i % 5 != 0) test::Edit(db, std::to_string(i))->erase();
  const std::size_t before = waste();
  const std::size_t used = heap::used();
  pass(*packer);
  EXPECT_LT(waste(), unavoidable + (before - unavoidable) / 5);
  EXPECT_EQ(heap::used(), used);
  pass(*packer);
  EXPECT_LT(pass(*packer), 100U);
}

TEST(CompactionGate, OpensPastBothThresholds) {
  CompactionGate gate;
  gate.setThresholds(100, 10);
  EXPECT_FALSE(gate.opensFor({.allocated = 100, .active = 200}));
  EXPECT_FALSE(gate.opensFor({.allocated = 10'000, .active = 11'000}));
  EXPECT_TRUE(gate.opensFor({.allocated = 10'000, .active = 11'001}));
}

TEST(CompactionGate, AfterAFruitlessPassOnlyNewWasteCounts) {
  CompactionGate gate;
  gate.setThresholds(100, 0);
  EXPECT_TRUE(gate.opensFor({.active = 5000}));
  gate.passEnded(1000);
  EXPECT_TRUE(gate.opensFor({.active = 4000}));
  gate.passEnded(10);
  EXPECT_FALSE(gate.opensFor({.active = 4050}));
  EXPECT_FALSE(gate.opensFor({.active = 1000}));
  EXPECT_TRUE(gate.opensFor({.active = 1200}));
}

}  // namespace

}  // namespace dictum::store
