// Every feature at once, on a primary and its replica. It runs for a few rounds, or for DICTUM_SOAK_SECONDS.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <system_error>

#include "tests/differential/soak/crowd.hpp"
#include "tests/differential/soak/memory_watch.hpp"
#include "tests/support/contents.hpp"
#include "tests/support/node.hpp"

namespace dictum::test {

namespace {

using namespace std::chrono_literals;

/// Enough for each family to have its turn, and for each kind of resync.
constexpr std::size_t roundsOfAShortSoak = 20;
/// The data is compared at the end of each cycle.
constexpr std::size_t roundsPerCycle = 150;

std::chrono::seconds chosenDuration() {
  const char* seconds = std::getenv("DICTUM_SOAK_SECONDS");
  return std::chrono::seconds(seconds ? std::stoi(seconds) : 0);
}

Words soakOptions(std::size_t maxmemory) {
  Words options = wordsOf(
      "--databases 4 --save '5 1' --appendonly yes --auto-aof-rewrite-min-size 2mb --repl-backlog-size 16mb "
      "--notify-keyspace-events KEA --latency-monitor-threshold 10 --maxmemory-policy allkeys-lru "
      "--maxmemory");
  options.push_back(std::to_string(maxmemory));
  return options;
}

/// Deadlines that could pass during a comparison are put off.
const char* const putOffNearDeadlines = R"(
  for database = 0, 3 do
    redis.call('SELECT', database)
    for _, key in ipairs(redis.call('KEYS', '*')) do
      local left = redis.call('PTTL', key)
      if left >= 0 and left < 600000 then redis.call('PEXPIRE', key, 600000) end
      if redis.call('TYPE', key).ok == 'hash' then
        local fields = redis.call('HKEYS', key)
        if #fields == 0 then redis.call('DEL', key) end
        for first = 1, #fields, 1000 do
          local last = math.min(first + 999, #fields)
          redis.call('HEXPIRE', key, 600, 'GT', 'FIELDS', last - first + 1, unpack(fields, first, last))
        end
      end
    end
  end
  return redis.call('SET', 'settled', 'yes'))";

Resp keysAndFunctionsOf(Node& node) {
  Resp contents = contentsOf(node, true);
  contents.items.push_back(Array{Bulk(""), Bulk("functions"), node.run("FUNCTION LIST WITHCODE")});
  return contents;
}

void expectSameAsPrimary(Node& node, const Resp& expected, const char* who) {
  const Resp actual = keysAndFunctionsOf(node);
  // Both end with the functions, so if one is longer they differ before that.
  const auto [got, wanted] = std::ranges::mismatch(actual.items, expected.items);
  if (got == actual.items.end() || wanted == expected.items.end()) return;
  const auto shown = [](const Resp& entry) { return testing::PrintToString(entry).substr(0, 2000); };
  ADD_FAILURE() << who << " has\n" << shown(*got) << "\nwhere the primary has\n" << shown(*wanted);
}

/// Lets saves and rewrites end, starts no more, and has each write synced at once.
void restDisk(Node& node) {
  ASSERT_EQ(node.run("CONFIG SET save '' auto-aof-rewrite-percentage 0 appendfsync always"), ok);
  ASSERT_TRUE(node.comesToShow("aof_rewrite_scheduled", "0"));
  ASSERT_TRUE(node.comesToShow("aof_rewrite_in_progress", "0"));
  ASSERT_TRUE(node.comesToShow("rdb_bgsave_in_progress", "0"));
}

void expectSnapshotToHold(Node& node, const Resp& expected, const char* who) {
  const TemporaryFolder copy;
  std::filesystem::copy_file(node.server().process().folder() / "dump.rdb", copy / "dump.rdb");
  Node restarted({"--dir", copy.path()});
  expectSameAsPrimary(restarted, expected, who);
}

void expectLogToHold(Node& node, const Resp& expected, const char* who) {
  namespace fs = std::filesystem;
  const TemporaryFolder copy;
  const fs::path log = copy / "appendonlydir";
  fs::create_directory(log);
  for (const fs::directory_entry& file :
       fs::directory_iterator(node.server().process().folder() / "appendonlydir")) {
    // A file that a rewrite has replaced may go at any moment.
    std::error_code ignored;
    fs::copy_file(file, log / file.path().filename(), ignored);
  }
  Node restarted({"--dir", copy.path(), "--appendonly", "yes"});
  expectSameAsPrimary(restarted, expected, who);
}

}  // namespace

class Soak : public testing::Test {
 protected:
  void fillUp();
  void playUntilTimeIsUp(Crowd& crowd, std::array<MemoryWatch, 2>& watches);
  void expectAllToHaveHappened();
  void expectSameDataEverywhere();
  void flushAll();

  const std::chrono::seconds duration_ = chosenDuration();
  const std::size_t maxmemory_ = duration_ == 0s ? 8 << 20 : 48 << 20;
  Node primary_{soakOptions(maxmemory_)};
  Node replica_{soakOptions(maxmemory_)};

 private:
  void play(std::size_t round, Crowd& crowd);
  void disturb(std::size_t round);
  void endCycle(std::size_t cycle);
  Resp settleAndCompare();
  void catchUp();
};

/// So that eviction begins in the first round.
void Soak::fillUp() {
  constexpr std::size_t bytesEach = 16'000;
  for (std::size_t key = 0; key < maxmemory_ / bytesEach; ++key)
    primary_.sendWords({"SETRANGE", "filler:" + std::to_string(key), std::to_string(bytesEach - 1), "x"});
  for (std::size_t key = 0; key < maxmemory_ / bytesEach; ++key)
    ASSERT_EQ(primary_.receive(), Integer(bytesEach));
}

void Soak::play(std::size_t round, Crowd& crowd) {
  // So the first cut of a cycle is sure to be within the backlog.
  if (round % roundsPerCycle <= 2) catchUp();
  crowd.send(round);
  disturb(round % roundsPerCycle);
  crowd.receive();
  if ((round + 1) % roundsPerCycle == 0) endCycle(round / roundsPerCycle);
}

void Soak::disturb(std::size_t round) {
  if (round % 30 == 1) primary_.run("CLIENT KILL TYPE replica");
  if (round % 60 == 16) replica_.run("CLIENT KILL TYPE master");
  if (round % 25 == 7) primary_.run("BGSAVE SCHEDULE");
  if (round % 50 == 30) replica_.run("BGSAVE SCHEDULE");
  if (round == 12) {
    EXPECT_EQ(replica_.run("REPLICAOF NO ONE"), ok);
    replica_.follow(primary_.port());
  }
}

void Soak::endCycle(std::size_t cycle) {
  constexpr std::array policies{"allkeys-lfu", "allkeys-random", "allkeys-lru"};
  settleAndCompare();
  if (cycle % 4 == 3) primary_.run("FLUSHALL ASYNC");
  EXPECT_EQ(primary_.runWords({"CONFIG", "SET", "maxmemory", std::to_string(maxmemory_), "maxmemory-policy",
                               policies.at(cycle % policies.size())}),
            ok);
}

void Soak::playUntilTimeIsUp(Crowd& crowd, std::array<MemoryWatch, 2>& watches) {
  const auto start = std::chrono::steady_clock::now();
  const auto elapsed = [&] { return std::chrono::steady_clock::now() - start; };
  auto nextReport = 1min;
  for (std::size_t round = 0; (round < roundsOfAShortSoak || elapsed() < duration_) && !HasFailure();
       ++round) {
    play(round, crowd);
    for (MemoryWatch& watch : watches) watch.sample();
    if (elapsed() < nextReport) continue;
    std::printf("minute %d: %zu requests\n", static_cast<int>(nextReport++.count()), crowd.requestsSent());
    for (const MemoryWatch& watch : watches) watch.print();
    std::fflush(stdout);
  }
}

void Soak::catchUp() {
  ASSERT_TRUE(replica_.catchesUpWith(primary_)) << replica_.run("INFO replication").text;
  // A full sync would hide what a command that cannot be applied has done.
  ASSERT_EQ(replica_.info("master_stream_errors"), "0") << replica_.info("master_stream_last_error");
}

/// Stops eviction and expiry, and returns the data.
Resp Soak::settleAndCompare() {
  // A client that has vanished may have left requests that are still to run.
  EXPECT_TRUE(eventually([&] { return !Crowd::hasVanishingClients(primary_); }));
  EXPECT_EQ(primary_.run("CONFIG SET maxmemory 0"), ok);
  EXPECT_EQ(primary_.runWords({"EVAL", putOffNearDeadlines, "0"}), ok);
  catchUp();
  Resp data = keysAndFunctionsOf(primary_);
  expectSameAsPrimary(replica_, data, "the replica");
  return data;
}

void Soak::expectAllToHaveHappened() {
  const auto expectAbove = [](Node& node, const char* field, int least) {
    EXPECT_TRUE(eventually([&] { return std::stoll(node.info(field)) > least; })) << field;
    std::printf(" %s:%s", field, node.info(field).c_str());
  };
  std::printf("primary:");
  for (const char* field : {"evicted_keys", "expired_keys", "expired_subkeys", "lazyfreed_objects",
                            "rdb_saves", "aof_rewrites", "sync_partial_ok"})
    expectAbove(primary_, field, 0);
  expectAbove(primary_, "sync_full", 1);
  std::printf("\nreplica:");
  expectAbove(replica_, "aof_rewrites", 0);
  std::printf("\n");
  for (Node* node : {&primary_, &replica_})
    for (const char* field : {"rdb_last_bgsave_status", "aof_last_bgrewrite_status", "aof_last_write_status"})
      EXPECT_EQ(node->info(field), "ok") << field;
}

void Soak::expectSameDataEverywhere() {
  catchUp();
  restDisk(primary_);
  restDisk(replica_);
  const Resp data = settleAndCompare();
  ASSERT_EQ(primary_.run("WAITAOF 1 1 50000"), (Array{Integer(1), Integer(1)}));
  ASSERT_TRUE(eventually([&] { return !primary_.run("BGSAVE").isError(); }));
  ASSERT_TRUE(primary_.comesToShow("rdb_bgsave_in_progress", "0"));
  expectLogToHold(primary_, data, "a restart from the log");
  expectSnapshotToHold(primary_, data, "a restart from the snapshot");
  expectLogToHold(replica_, data, "a restart from the replica's log");
}

void Soak::flushAll() {
  for (const char* request : {"FLUSHALL", "FUNCTION FLUSH"}) EXPECT_EQ(primary_.run(request), ok);
  catchUp();
  for (Node* node : {&primary_, &replica_}) {
    for (const char* request : {"SCRIPT FLUSH", "SLOWLOG RESET", "CONFIG RESETSTAT"})
      EXPECT_EQ(node->run(request), ok);
    for (const char* field :
         {"blocked_clients", "total_blocking_keys", "total_watched_keys", "pubsub_channels",
          "pubsub_patterns", "pubsubshard_channels", "lazyfree_pending_objects"})
      EXPECT_TRUE(node->comesToShow(field, "0")) << field;
  }
}

// Each server must also exit with 0 when it goes, which under the sanitizers means that nothing has leaked.
TEST_F(Soak, EveryFeatureAtOnce) {
  replica_.follow(primary_.port());
  ASSERT_TRUE(replica_.catchesUpWith(primary_));
  std::array watches{MemoryWatch("primary", primary_), MemoryWatch("replica", replica_)};
  ASSERT_EQ(primary_.run("SELECT 3"), ok);
  fillUp();
  {
    Crowd crowd(primary_.port(), replica_.port(), maxmemory_);
    playUntilTimeIsUp(crowd, watches);
    std::printf("%zu requests\n", crowd.requestsSent());
  }
  if (HasFailure()) return;

  expectAllToHaveHappened();
  expectSameDataEverywhere();
  flushAll();
  for (MemoryWatch& watch : watches) {
    // A shorter run may still be filling up in its second quarter.
    if (duration_ >= 1min) watch.expectLevel();
    watch.expectBackAtTheStart();
  }
}

}  // namespace dictum::test
