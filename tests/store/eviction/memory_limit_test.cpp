#include "store/eviction/memory_limit.hpp"

#include <algorithm>
#include <future>
#include <memory>
#include <utility>

#include "store/keyspace/object.hpp"
#include "store/memory/heap.hpp"
#include "tests/store/eviction/cache_fixture.hpp"
#include "tests/support/edit.hpp"

namespace dictum::store {

namespace {

/// Takes two megabytes, and keeps the thread that frees it waiting.
class SlowToFree final : public Object {
 public:
  explicit SlowToFree(std::future<void> leave) : leave_(std::move(leave)) {}
  ~SlowToFree() override {
    leave_.wait();
    heap::release(block_, bytes);
  }

  std::size_t size() const noexcept override { return 1; }
  std::size_t memoryUsage() const noexcept override { return bytes; }
  std::unique_ptr<Object> clone(Pacer&) const override { return nullptr; }
  std::string_view encoding() const noexcept override { return "slow"; }

 private:
  static constexpr std::size_t bytes = 2 << 20;
  std::future<void> leave_;
  void* block_ = heap::allocate(bytes);
};

class MemoryLimitTest : public CacheFixture {
 protected:
  MemoryLimitTest() { limit.setPolicy(EvictionPolicy::AllKeysLru, 5); }

  static bool never() { return false; }
  static bool atOnce() { return true; }

  /// As the dispatcher does before each request.
  bool admit(const MemoryLimit::Timer& timer = never) {
    return heap::used() <= limit.ceiling() || limit.makeRoom(timer);
  }

  /// Returns how many slices it took.
  int catchUp() {
    int slices = 1;
    while (limit.catchUp(atOnce)) ++slices;
    return slices;
  }

  /// Writes new keys, with cron now and then. Returns the most that went from one write to the next.
  std::uint64_t writeKeys(const std::string& run, int count, std::size_t size) {
    std::uint64_t most = 0;
    for (int i = 0; i < count; ++i) {
      const std::uint64_t before = evicted;
      if (i % 64 == 0) catchUp();
      EXPECT_TRUE(admit());
      test::Edit(db, keyOf(run, i))->assign(std::string(size, 'v'));
      most = std::max(most, evicted - before);
    }
    return most;
  }

  void addSlowValue() {
    auto slow = std::make_unique<SlowToFree>(leave.get_future());
    test::Edit(db, "slow")->install(OwnedEntry(Entry::create("", std::nullopt, Type::Set, std::move(slow))));
  }

  const std::size_t base = heap::used();
  const std::uint64_t& evicted = environment.counters.evicted;
  std::size_t exempt = 0;
  MemoryLimit limit{store, [this] { return exempt; }};
  /// Goes before the store does, and lets the slow value go.
  std::promise<void> leave;
};

TEST_F(MemoryLimitTest, AFullCacheStaysAtTheLimit) {
  limit.setLimit(base + 500'000);
  EXPECT_LE(writeKeys("k", 20'000, 100), 64U);
  ASSERT_TRUE(admit());
  EXPECT_LE(heap::used(), base + 500'000);
  EXPECT_GE(heap::used(), base + 490'000);
}

TEST_F(MemoryLimitTest, RefusesOnlyWhileNoKeyMayGo) {
  fill("k", 1000);
  for (const EvictionPolicy policy : {EvictionPolicy::None, EvictionPolicy::VolatileLru}) {
    limit.setPolicy(policy, 5);
    limit.setLimit(heap::used() - 1000);
    EXPECT_FALSE(admit());
    EXPECT_EQ(catchUp(), 1);
  }
  fill("volatile", 1000, 9000);
  EXPECT_TRUE(admit(atOnce));
  catchUp();
  EXPECT_FALSE(admit());
  db.flush(Freeing::AtOnce);
  EXPECT_TRUE(admit());
}

TEST_F(MemoryLimitTest, ATableThatIsDueToDoubleEvictsNoFlood) {
  fill("k", 32'000);
  ASSERT_EQ(db.keyspace().keys().capacity(), 32'768U);
  limit.setLimit(heap::used() + 50'000);
  // A chunk of overflow buckets is worth some hundreds of keys, and the larger table a third of them all.
  EXPECT_LE(writeKeys("m", 5000, 5), 600U);
  EXPECT_EQ(db.keyspace().keys().capacity(), 32'768U);
  EXPECT_GT(db.keyspace().size(), 32'768U);
}

TEST_F(MemoryLimitTest, TheTableStillGrowsWhenSmallKeysReplaceLargeOnes) {
  limit.setLimit(base + 2'000'000);
  writeKeys("large", 3000, 1000);
  environment.now += 2000;
  const std::uint64_t most = writeKeys("small", 60'000, 5);
  EXPECT_LT(most, db.keyspace().size() / 20);
  EXPECT_LT(db.keyspace().size(), 2 * db.keyspace().keys().capacity());
}

TEST_F(MemoryLimitTest, ACutToATenthGoesInSlicesAndKeepsWhatFits) {
  fill("cold", 48'000, 1'000'000);
  environment.now += 2000;
  fill("hot", 2000, 1'000'000);
  while (db.rehashSlice()) {
  }
  const std::size_t tenth = (heap::used() - base) / 10;
  limit.setLimit(base + tenth);
  for (int request = 0; request < 100; ++request) EXPECT_TRUE(admit(atOnce));
  EXPECT_LE(evicted, 64U);

  EXPECT_GT(catchUp(), 100);
  EXPECT_LE(heap::used(), base + tenth);
  EXPECT_GT(db.keyspace().size(), 3500U);
  EXPECT_EQ(leftOf("hot", 2000), 2000);
}

TEST_F(MemoryLimitTest, DuringABacklogARequestMakesRoomOnlyForWhatWasWritten) {
  fill("k", 20'000);
  limit.setLimit(base + 100'000);
  limit.catchUp(atOnce);
  const std::size_t before = heap::used();
  fill("more", 500);
  EXPECT_TRUE(admit());
  EXPECT_LE(heap::used(), before);
  EXPECT_GT(heap::used(), before - 1000);
}

TEST_F(MemoryLimitTest, RequestsKeepEvictingWhileWritesAreFarAhead) {
  fill("k", 20'000);
  limit.setLimit(heap::used());
  fill("burst", 10'000);
  for (int request = 0; request < 1000; ++request) EXPECT_TRUE(admit(atOnce));
  EXPECT_GT(evicted, 5000U);
  EXPECT_TRUE(limit.exceeded());
}

TEST_F(MemoryLimitTest, NothingIsEvictedOrRefusedDuringAHold) {
  fill("k", 1000);
  limit.setLimit(1);
  for (const Hold hold : {Hold::Pause, Hold::Loading, Hold::Replica}) {
    environment.hold(hold, true);
    EXPECT_TRUE(limit.makeRoom(never));
    EXPECT_FALSE(limit.catchUp(never));
    environment.hold(hold, false);
  }
  EXPECT_EQ(evicted, 0U);
  catchUp();
  EXPECT_EQ(evicted, 1000U);
}

TEST_F(MemoryLimitTest, ExemptBuffersDoNotCount) {
  fill("k", 1000);
  exempt = 10'000;
  limit.setLimit(heap::used() - exempt);
  catchUp();
  EXPECT_EQ(evicted, 0U);
}

TEST_F(MemoryLimitTest, AnEvictedValueCountsAsFreedBeforeItIs) {
  addSlowValue();
  environment.now += 2000;
  fill("k", 100);
  limit.setLimit(base + 1'000'000);
  EXPECT_TRUE(admit());
  catchUp();
  EXPECT_GT(heap::used(), base + 2'000'000);
  EXPECT_EQ(leftOf("k", 100), 100);
}

TEST_F(MemoryLimitTest, AFlushedDatabaseCountsAsFreedBeforeItIs) {
  addSlowValue();
  limit.setLimit(base + 1'000'000);
  for (const int keys : {0, 1000}) {
    fill("flushed", keys);
    db.flush(Freeing::InBackground);
    writeKeys("k", 100, 100);
    EXPECT_EQ(evicted, 0U);
  }
  // The limit holds for what is written meanwhile.
  writeKeys("k", 7000, 1000);
  EXPECT_GT(evicted, 1000U);
}

}  // namespace

}  // namespace dictum::store
