#include <gtest/gtest.h>

#include <cstdint>
#include <string>
#include <string_view>

#include "tests/support/info.hpp"
#include "tests/support/process.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

namespace {

class MemoryTest : public testing::Test {
 protected:
  Resp run(std::string_view line) { return client.run(line); }

  std::int64_t figure(const std::string& name) { return std::stoll(infoField(client, name)); }

  void limitTo(std::int64_t bytes) { EXPECT_EQ(run("CONFIG SET maxmemory " + std::to_string(bytes)), ok); }

  void fill(int keys) {
    const std::string rest = ' ' + std::string(200, 'v') + '\n';
    for (int first = 0; first < keys; first += 100) {
      std::string requests;
      for (int i = first; i < first + 100; ++i) requests.append("SET key:" + std::to_string(i)).append(rest);
      client.sendBytes(requests);
      for (int i = 0; i < 100; ++i) ASSERT_EQ(client.receive(), ok);
    }
  }

  const Error outOfMemory{"OOM command not allowed when used memory > 'maxmemory'."};
  Server server;
  SocketClient client = server.connect();
};

TEST_F(MemoryTest, ALargeRequestLeavesNoBufferBehind) {
  limitTo(figure("used_memory") + (8 << 20));
  EXPECT_EQ(client.runWords({"SET", "large", std::string(17 << 20, 'v')}), outOfMemory);
  fill(1000);
}

TEST_F(MemoryTest, TheEmptyHalfOfAGrownBufferEvictsNothing) {
  fill(1000);
  run("CONFIG SET maxmemory-policy allkeys-lru");
  limitTo(figure("used_memory") + (24 << 20));
  EXPECT_EQ(client.runWords({"EXISTS", std::string(17 << 20, 'k')}), Integer(0));
  EXPECT_EQ(figure("evicted_keys"), 0);
}

TEST_F(MemoryTest, AClientThatDoesNotReadIsClosedBeforeItEvictsKeys) {
  fill(1000);
  client.runWords({"SET", "large", std::string(1 << 20, 'v')});
  run("CONFIG SET maxmemory-policy allkeys-lru");
  limitTo(figure("used_memory") + (16 << 20));
  std::string requests;
  for (int i = 0; i < 100; ++i) requests += "GET large\n";

  for (const auto& [option, counter] : {std::pair{"maxmemory-clients 20%", "evicted_clients"},
                                        {"maxmemory-clients 0 client-output-buffer-limit \"normal 4mb 0 0\"",
                                         "client_output_buffer_limit_disconnections"}}) {
    EXPECT_EQ(run(std::string("CONFIG SET ") + option), ok);
    SocketClient hoarder = server.connect();
    hoarder.sendBytes(requests);
    const std::string name = counter;
    EXPECT_TRUE(eventually([&] { return figure(name) == 1; })) << name;
    EXPECT_EQ(figure("evicted_keys"), 0) << name;
  }
}

TEST_F(MemoryTest, WithoutEvictionOnlyWhatTakesMemoryIsRefused) {
  run("MSET a 1 b 2");
  limitTo(1);
  EXPECT_EQ(run("SET c 3"), outOfMemory);
  EXPECT_TRUE(run("EVAL \"return redis.call('SET', 'c', 3)\" 0").text.starts_with(outOfMemory.text));
  EXPECT_EQ(run("GET a"), Bulk("1"));
  EXPECT_EQ(run("DEL b"), Integer(1));
  run("MULTI");
  EXPECT_EQ(run("SET c 3"), outOfMemory);
  EXPECT_TRUE(run("EXEC").text.starts_with("EXECABORT"));
  limitTo(0);
  EXPECT_EQ(run("SET c 3"), ok);
}

TEST_F(MemoryTest, AVolatilePolicyRefusesOnceNoKeyHasADeadline) {
  run("SET lasting 1");
  run("SET volatile 1 EX 1000");
  run("CONFIG SET maxmemory-policy volatile-ttl maxmemory 1");
  EXPECT_EQ(run("SET k v"), outOfMemory);
  EXPECT_EQ(run("KEYS *"), Bulks{"lasting"});
  EXPECT_EQ(figure("evicted_keys"), 1);
}

TEST_F(MemoryTest, AFlushMakesRoomAtOnce) {
  fill(10'000);
  limitTo(figure("used_memory") - 1'000'000);
  client.sendBytes("SET k v\nFLUSHALL ASYNC\nSET k v\n");
  EXPECT_EQ(client.receive(), outOfMemory);
  EXPECT_EQ(client.receive(), ok);
  EXPECT_EQ(client.receive(), ok);
}

TEST_F(MemoryTest, ACacheTakesEveryWriteAndFollowsItsLimit) {
  const std::int64_t empty = figure("used_memory");
  run("CONFIG SET maxmemory-policy allkeys-lru");
  for (const std::int64_t room : {3'000'000, 600'000}) {
    limitTo(empty + room);
    fill(20'000);
    EXPECT_TRUE(eventually(
        [&] { return figure("used_memory") - figure("mem_not_counted_for_evict") < empty + room + 20'000; }));
    EXPECT_GT(run("DBSIZE").integer(), room / 400);
  }
}

TEST_F(MemoryTest, SubscribersHearOfAnEviction) {
  auto subscriber = server.connect();
  subscriber.run("SUBSCRIBE __keyevent@0__:evicted");
  run("SET k v");
  run("CONFIG SET notify-keyspace-events Ee maxmemory-policy allkeys-random maxmemory 1");
  EXPECT_EQ(subscriber.receive()[2], Bulk("k"));
}

TEST_F(MemoryTest, ObjectTellsOnlyWhatThePolicyTracks) {
  run("SET k v");
  EXPECT_TRUE(run("OBJECT FREQ k").text.starts_with("ERR An LFU maxmemory policy is not selected"));
  run("CONFIG SET maxmemory-policy volatile-lfu");
  EXPECT_TRUE(run("OBJECT IDLETIME k").text.starts_with("ERR An LFU maxmemory policy is selected"));
  EXPECT_EQ(run("OBJECT FREQ missing"), nil);
}

TEST_F(MemoryTest, AnOverwriteKeepsTheFrequency) {
  run("CONFIG SET maxmemory-policy allkeys-lfu lfu-log-factor 0 lfu-decay-time 0");
  run("SADD source a");
  std::int64_t frequency = 5;
  for (const char* write :
       {"SET k 1", "SET k longer", "SUNIONSTORE k source", "SET k 1", "SORT source ALPHA STORE k"}) {
    run(write);
    EXPECT_EQ(run("OBJECT FREQ k"), Integer(frequency++)) << write;
  }
}

TEST_F(MemoryTest, UsedMemoryCountsLua) {
  const std::int64_t before = figure("used_memory");
  run("SCRIPT LOAD \"return '" + std::string(50'000, 'x') + "'\"");
  const std::int64_t lua = figure("used_memory_lua");
  EXPECT_GT(lua, 50'000);
  EXPECT_GT(figure("used_memory"), before + 100'000);
}

TEST_F(MemoryTest, AScriptsGarbageDoesNotStayToBeCounted) {
  const std::int64_t before = figure("used_memory");
  EXPECT_EQ(run("EVAL \"return #string.rep('x', 10000000)\" 0"), Integer(10'000'000));
  EXPECT_LT(figure("used_memory"), before + 3'000'000);
}

TEST_F(MemoryTest, CompactionRunsUnlessSwitchedOff) {
  if (figure("allocator_active") == 0) GTEST_SKIP() << "built without jemalloc";
  EXPECT_EQ(run("CONFIG GET activedefrag")[1], Bulk("yes"));
  run("CONFIG SET activedefrag no active-defrag-ignore-bytes 1mb");
  fill(20'000);
  run("EVAL \"for i = 0, 19999 do if i % 5 > 0 then redis.call('DEL', 'key:' .. i) end end\" 0");
  const std::int64_t waste = figure("allocator_frag_bytes");
  EXPECT_EQ(figure("active_defrag_hits"), 0);
  run("CONFIG SET activedefrag yes");
  EXPECT_TRUE(eventually([&] { return figure("allocator_frag_bytes") < waste - 2'500'000; }));
  EXPECT_GT(figure("active_defrag_hits"), 0);
  EXPECT_EQ(run("GET key:5"), Bulk(std::string(200, 'v')));
}

TEST_F(MemoryTest, WhatTheHelperThreadFreesGoesBackToTheSystem) {
  if (figure("allocator_active") == 0) GTEST_SKIP() << "built without jemalloc";
  fill(30'000);
  const std::int64_t allocated = figure("allocator_allocated");
  const std::int64_t resident = figure("used_memory_rss");
  run("FLUSHALL ASYNC");
  EXPECT_TRUE(eventually([&] { return figure("allocator_allocated") < allocated - 6'000'000; }));
  EXPECT_TRUE(eventually([&] { return figure("used_memory_rss") < resident - 4'000'000; }));
}

TEST_F(MemoryTest, StatsAddUp) {
  fill(1000);
  run("HELLO 3");
  const Resp stats = run("MEMORY STATS");
  EXPECT_EQ(stats.kind, '%');
  EXPECT_EQ(stats.field("keys.count"), Integer(1000));
  EXPECT_GT(stats.field("db.0").field("overhead.hashtable.main").integer(), 8000);
  EXPECT_GT(stats.field("dataset.bytes").integer(), 200'000);
  EXPECT_EQ(stats.field("dataset.bytes").integer() + stats.field("overhead.total").integer(),
            stats.field("total.allocated").integer());
  EXPECT_EQ(run("MEMORY PURGE"), ok);
  EXPECT_EQ(run("MEMORY MALLOC-STATS").kind, '=');
}

TEST_F(MemoryTest, TheDoctorNoticesAPeak) {
  EXPECT_TRUE(run("MEMORY DOCTOR").text.starts_with("Nothing"));
  run("SETRANGE k 30000000 x");
  EXPECT_GT(figure("used_memory_peak"), 30'000'000);
  run("FLUSHALL SYNC");
  EXPECT_TRUE(contains(run("MEMORY DOCTOR").text, "at the peak"));
}

}  // namespace

}  // namespace dictum::test
