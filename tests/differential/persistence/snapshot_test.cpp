#include "store/snapshot/snapshot.hpp"

#include <list>
#include <optional>
#include <random>
#include <string>

#include "commands/engine.hpp"
#include "store/compaction/compactor.hpp"
#include "store/rdb/loader.hpp"
#include "tests/support/command_test.hpp"
#include "tests/support/contents.hpp"
#include "tests/support/memory_file.hpp"
#include "tests/support/moves_everything.hpp"

namespace dictum::test {

namespace {

class SnapshotTest : public CommandTest {
 protected:
  void begin() {
    began = std::chrono::milliseconds(engine().store().environment().now - startTime);
    expected = contentsOf(client, true);
    file.emplace();
    snapshot.emplace(engine().store(), *file, store::SnapshotPreamble{});
  }

  void step() {
    snapshot->step();
    if (snapshot->takeRetrySignal()) engine().clients().resumePostponed();
  }

  void finish() {
    file->pretendedBacklog = 0;
    while (!snapshot->done()) step();
    snapshot.reset();
  }

  /// The loader refuses a key or member that comes twice.
  void finishAndCompare() {
    finish();
    ASSERT_EQ(file->whole, true);
    LocalEngine other(2);
    other.advance(began);
    store::rdb::Loader loader(*file, other.engine().store(), {.dropsExpired = false});
    ASSERT_EQ(loader.step(SIZE_MAX), store::rdb::Progress::Done) << loader.failure().cause;
    LocalClient reader = other.connect();
    ASSERT_TRUE(contentsOf(reader, true) == *expected);
  }

  /// A request that adds 600 KB to a key, which then takes several slices.
  static Words largeValue(const std::string& command, const std::string& key) {
    if (command == "SET") return {command, key, std::string(600'000, 's')};
    Words words{command, key};
    for (int i = 0; i < 150; ++i) {
      if (command == "HSET" || command == "ZADD") words.push_back(std::to_string(i));
      words.push_back(std::to_string(i) + std::string(4000, 'm'));
    }
    return words;
  }

  std::optional<MemoryFile> file;
  std::optional<store::Snapshot> snapshot;
  std::optional<Resp> expected;
  std::chrono::milliseconds began{};
};

TEST_F(SnapshotTest, AWriteToALargeValueWaitsWhileOthersGoOn) {
  runWords(largeValue("RPUSH", "large"));
  run("SET small old");
  begin();
  LocalClient writer = connect();
  writer.send("RPUSH large last");
  EXPECT_TRUE(writer.silent());
  step();
  EXPECT_TRUE(writer.silent());
  EXPECT_EQ(run("SET small new GET"), Bulk("old"));
  EXPECT_EQ(run("LLEN large"), Integer(150));
  while (writer.silent()) step();
  EXPECT_EQ(writer.receive(), Integer(151));
  EXPECT_FALSE(snapshot->done());
  finishAndCompare();
}

TEST_F(SnapshotTest, ATransactionWaitsAtExec) {
  runWords(largeValue("SADD", "large"));
  begin();
  run("SELECT 1");
  run("MULTI");
  run("SELECT 0");
  run("SADD large one");
  client.send("EXEC");
  EXPECT_TRUE(client.silent());
  finishAndCompare();
  EXPECT_FALSE(client.silent());
}

TEST_F(SnapshotTest, ASlowSinkStopsTheScanAndThenWritesToOwedKeys) {
  run("MSET a 1 b 2 c 3");
  begin();
  file->pretendedBacklog = 8 << 20;
  EXPECT_FALSE(snapshot->step());
  EXPECT_EQ(snapshot->keysDone(), 0U);
  EXPECT_EQ(run("INCR a"), Integer(2));

  file->pretendedBacklog = std::size_t{1} << 40;
  LocalClient writer = connect();
  writer.send("INCR b");
  step();
  EXPECT_TRUE(writer.silent());
  EXPECT_EQ(run("INCR a"), Integer(3));
  EXPECT_EQ(run("INCR new"), Integer(1));
  file->pretendedBacklog = 0;
  step();
  EXPECT_EQ(writer.receive(), Integer(3));
  finishAndCompare();
}

TEST_F(SnapshotTest, ASinkMayRefuseToHoldWritesBack) {
  run("SET a 1");
  begin();
  file->holdsBack = false;
  file->pretendedBacklog = std::size_t{1} << 40;
  EXPECT_EQ(run("INCR a"), Integer(2));
  finishAndCompare();
}

TEST_F(SnapshotTest, AbandoningItReleasesWhoeverWaits) {
  runWords(largeValue("SET", "large"));
  begin();
  client.send("APPEND large x");
  step();
  snapshot->abandon();
  step();
  EXPECT_EQ(file->whole, false);
  EXPECT_EQ(client.receive(), Integer(600'001));
}

/// Does all that can happen to a key or a database between the steps of one snapshot after another.
class SnapshotModel : public SnapshotTest, public testing::WithParamInterface<int> {
 protected:
  SnapshotModel() {
    for (int i = 0; i < 4; ++i) clients.emplace_back(engine());
  }

  int below(int bound) { return static_cast<int>(random() % bound); }
  std::string number(int bound) { return std::to_string(below(bound)); }
  std::string key() { return below(4) == 0 ? "large" + number(4) : "key" + number(60); }
  std::string oneOf(const Words& words) { return words[random() % words.size()]; }

  /// Enough to make a table grow, or shrink.
  Words many(const std::string& command) {
    Words words{command};
    for (int i = below(50); i < 600; ++i) {
      words.push_back("many" + std::to_string(i));
      if (command == "MSET") words.push_back(number(1000));
    }
    return words;
  }

  Words request() {
    const int draw = below(200);
    if (draw < 1) return {oneOf({"FLUSHALL", "FLUSHDB", "FLUSHDB"}), oneOf({"SYNC", "ASYNC"})};
    if (draw < 8) return {"SWAPDB", number(4), number(4)};
    if (draw < 16) return many(oneOf({"MSET", "MSET", "DEL"}));
    if (draw < 24) return largeValue(oneOf({"SET", "RPUSH", "SADD", "HSET", "ZADD"}), "large" + number(4));
    if (draw < 36) return {"SELECT", number(4)};
    if (draw < 48) return {"MOVE", key(), number(4)};
    if (draw < 68) return {oneOf({"RENAME", "COPY", "SUNIONSTORE", "RPOPLPUSH"}), key(), key()};
    if (draw < 88) return {"PEXPIRE", key(), number(40)};
    if (draw < 108) return {oneOf({"DEL", "PERSIST", "LPOP", "SPOP", "ZPOPMIN", "SRANDMEMBER"}), key()};
    // Nothing can wait for a key that a script does not declare.
    if (draw < 120) return {"EVAL", "redis.call(unpack(ARGV))", "0", oneOf({"DEL", "LPOP", "SPOP"}), key()};
    if (draw < 128) return {"XADD", key(), "*", "field", number(1000)};
    if (draw < 148) return {oneOf({"HSET", "ZADD"}), key(), number(20), number(20)};
    return {oneOf({"SET", "SET", "APPEND", "RPUSH", "SADD"}), key(), number(1000)};
  }

  void act() {
    store::Database& database = engine().store().database(below(4));
    const int draw = below(20);
    if (draw == 0) {
      advance(5ms);
      database.expireDue(64);
    } else if (draw == 1) {
      if (const store::Entry* entry = database.peek(key())->entry())
        database.evict(const_cast<store::Entry*>(entry));
    } else if (draw == 2) {
      database.resizeTables();
    } else if (draw <= 4) {
      for (int i = 0; i < 8; ++i) compactor.step();
    } else {
      LocalClient& actor = *std::next(clients.begin(), below(4));
      while (!actor.silent()) actor.receive();
      if (actor.client().running()) actor.sendWords(request());
    }
    takeEffects();
  }

  std::mt19937_64 random{static_cast<std::uint64_t>(GetParam())};
  std::list<LocalClient> clients;
  MovesEverything relocator;
  store::Compactor compactor{engine().store(), relocator};
};

TEST_P(SnapshotModel, HoldsTheDataOfItsFirstInstant) {
  for (int round = 0; round < 6; ++round) {
    for (int i = 0; i < 150; ++i) act();
    for (LocalClient& actor : clients)
      while (!actor.silent()) actor.receive();
    begin();
    const bool abandoned = round % 3 == 1;
    for (int i = 0; i < 400 && !snapshot->done(); ++i) {
      if (abandoned && i == 20) snapshot->abandon();
      file->pretendedBacklog = below(10) == 0 ? std::size_t{1} << 40 : 0;
      below(4) == 0 ? step() : act();
    }
    if (abandoned)
      finish();
    else
      ASSERT_NO_FATAL_FAILURE(finishAndCompare()) << "in round " << round;
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, SnapshotModel, testing::Range(1, 9));

}  // namespace

}  // namespace dictum::test
