#include <unistd.h>

#include <string>

#include "tests/server/persistence/machine.hpp"

namespace dictum::test {
namespace {

using namespace std::chrono_literals;

class Saves : public MachineTest {
 protected:
  /// The file has `old`, and the store has `new`, in several chunks.
  void saveOldAndWriteNew() {
    machine.reset();
    disk = std::make_unique<FakeFiles>();
    settings.rdbCompression = false;
    restart();
    run("SET version old");
    ASSERT_EQ(run("SAVE"), ok);
    run("SET version new");
    for (const std::string key : {"a", "b", "c"}) run("SETRANGE " + key + " 70000 x");
  }

  /// Returns whether the server says that it has saved.
  bool saveBy(const std::string& command) const {
    run(command);
    machine->settle();
    return field("rdb_changes_since_last_save") == "0";
  }

  void expectWholeAfterRestart(FakeFiles::Loss loss, bool promised) {
    restart(loss);
    const bool isNew = run("GET version") == Bulk("new");
    EXPECT_TRUE(isNew || !promised);
    EXPECT_EQ(run("DBSIZE"), Integer(isNew ? 4 : 1));
    EXPECT_EQ(disk->paths(), Words{"dump.rdb"});
  }

  const Resp started = Simple("Background saving started");
  const Resp scheduled = Simple("Background saving scheduled");
};

TEST_F(Saves, AFailureAtAnyStepIsReportedAndLeavesAWholeFile) {
  for (const std::string command : {"SAVE", "BGSAVE"}) {
    bool saved = false;
    for (std::uint64_t step = 1; !saved; ++step) {
      SCOPED_TRACE(command + " at step " + std::to_string(step));
      saveOldAndWriteNew();
      const std::uint64_t failuresBefore = disk->failures();
      disk->failAt(step);
      saved = saveBy(command);
      ASSERT_EQ(saved, disk->failures() == failuresBefore);
      EXPECT_TRUE(!saved || step > 8);
      EXPECT_EQ(disk->paths(), Words{"dump.rdb"});
      expectWholeAfterRestart(FakeFiles::Loss::AllUnsynced, saved);
    }
  }
}

TEST_F(Saves, ACrashAtAnyStepLeavesAWholeFile) {
  for (const FakeFiles::Loss loss : FakeFiles::losses) {
    bool saved = false;
    for (std::uint64_t step = 1; !saved && step < 100; ++step) {
      SCOPED_TRACE(testing::Message() << "loss " << static_cast<int>(loss) << " at step " << step);
      saveOldAndWriteNew();
      disk->crashAt(step);
      saved = saveBy("BGSAVE");
      expectWholeAfterRestart(loss, saved);
    }
    EXPECT_TRUE(saved);
  }
}

TEST_F(Saves, BgsaveTakesTheInstantOfTheCommand) {
  run("MSET a 1 b 1");
  EXPECT_EQ(run("BGSAVE"), started);
  run("SET a 2");
  run("DEL b");
  run("SET c 2");
  EXPECT_EQ(field("rdb_bgsave_in_progress"), "1");
  EXPECT_EQ(run("BGSAVE"), Error("ERR Background save already in progress"));
  EXPECT_EQ(run("SAVE"), Error("ERR Background save already in progress"));
  pass(3s);
  EXPECT_EQ(field("rdb_changes_since_last_save"), "3");
  EXPECT_EQ(field("rdb_last_bgsave_time_sec"), "3");
  EXPECT_EQ(run("LASTSAVE"), Integer(LocalEngine::startTime / 1000 + 3));
  restart();
  EXPECT_EQ(run("MGET a b c"), (Array{Bulk("1"), Bulk("1"), nil}));
  EXPECT_EQ(field("rdb_changes_since_last_save"), "0");
}

TEST_F(Saves, BgsaveWaitsForTheEndOfATransaction) {
  for (const char* line : {"MULTI", "SET a 1", "BGSAVE", "SET b 1"}) run(line);
  EXPECT_EQ(run("EXEC"), (Array{ok, scheduled, ok}));
  machine->settle();
  restart();
  EXPECT_EQ(run("DBSIZE"), Integer(2));
}

TEST_F(Saves, BgsaveCancelStopsARunningSaveAndKeepsTheOldFile) {
  saveOldAndWriteNew();
  EXPECT_EQ(run("BGSAVE"), started);
  EXPECT_EQ(run("BGSAVE CANCEL"), Simple("Background saving cancelled"));
  machine->settle();
  EXPECT_EQ(field("rdb_last_bgsave_status"), "ok");
  EXPECT_EQ(field("rdb_changes_since_last_save"), "4");
  EXPECT_EQ(disk->paths(), Words{"dump.rdb"});
  restart();
  EXPECT_EQ(run("GET version"), Bulk("old"));
}

TEST_F(Saves, BgsaveCancelCallsOffAScheduledSave) {
  EXPECT_EQ(run("BGSAVE CANCEL"), Error("ERR Background saving is currently not in progress or scheduled"));
  for (const char* line : {"BGSAVE CANCEL now", "BGSAVE SCHEDULE CANCEL"})
    EXPECT_EQ(run(line), Error("ERR syntax error"));
  for (const char* line : {"MULTI", "BGSAVE", "BGSAVE CANCEL"}) run(line);
  EXPECT_EQ(run("EXEC"), (Array{scheduled, Simple("Scheduled background saving cancelled")}));
  machine->settle();
  EXPECT_EQ(field("rdb_saves"), "0");
}

TEST_F(Saves, FailuresInARowAreCountedUntilASaveSucceeds) {
  for (const char* count : {"1", "2"}) {
    disk->failAt(1);
    saveBy("BGSAVE");
    EXPECT_EQ(field("rdb_saves_consecutive_failures"), count);
  }
  EXPECT_EQ(run("SAVE"), ok);
  EXPECT_EQ(field("rdb_saves_consecutive_failures"), "0");
}

TEST_F(Saves, AnotherSnapshotHoldsUpBgsaveButNotSave) {
  run("SET k 1");
  server::SnapshotFile other(*disk, {"other.rdb", "other.tmp"}, [] {});
  machine->snapshots.start(other);
  run("SET k 2");
  EXPECT_EQ(run("SAVE"), ok);
  EXPECT_TRUE(run("BGSAVE").text.starts_with("ERR Another child process is active"));
  EXPECT_EQ(run("BGSAVE SCHEDULE"), scheduled);
  machine->settle();
  EXPECT_EQ(field("rdb_saves"), "2");
  EXPECT_EQ(other.awaitOutcome().kind, server::SnapshotFile::Outcome::Kind::Saved);
  settings.dbFileName = "other.rdb";
  restart();
  EXPECT_EQ(run("GET k"), Bulk("1"));
}

TEST_F(Saves, ARuleNeedsBothItsTimeAndItsChanges) {
  settings.saveRules = {{100, 1}, {10, 3}};
  applySettings();
  run("MSET a 1 b 1 c 1");
  pass(9s);
  EXPECT_EQ(field("rdb_saves"), "0");
  pass(1s);
  EXPECT_EQ(field("rdb_saves"), "1");
  run("SET a 2");
  pass(99s);
  EXPECT_EQ(field("rdb_saves"), "1");
  pass(1s);
  pass(1000s);
  EXPECT_EQ(field("rdb_saves"), "2");
}

TEST_F(Saves, AFailingDiskStopsWritesUntilARetrySucceeds) {
  run("SET k 1");
  disk->failFrom(1);
  EXPECT_FALSE(saveBy("BGSAVE"));
  EXPECT_EQ(field("rdb_last_bgsave_status"), "err");
  EXPECT_TRUE(run("SET k 2").text.starts_with("MISCONF Redis is configured to save RDB snapshots"));
  EXPECT_TRUE(run("PING").isError());
  EXPECT_EQ(run("GET k"), Bulk("1"));
  disk->heal();
  pass(4s);
  EXPECT_TRUE(run("SET k 2").isError());
  pass(1s);
  EXPECT_EQ(run("SET k 2"), ok);
  EXPECT_EQ(field("rdb_last_bgsave_status"), "ok");
}

TEST_F(Saves, EitherOptionLetsWritesGoOn) {
  run("SET k 1");
  disk->failFrom(1);
  EXPECT_FALSE(saveBy("BGSAVE"));
  settings.stopWritesOnSaveError = false;
  applySettings();
  EXPECT_EQ(run("SET k 2"), ok);
  settings.stopWritesOnSaveError = true;
  applySettings();
  EXPECT_TRUE(run("SET k 2").isError());
  settings.saveRules.clear();
  applySettings();
  EXPECT_EQ(run("SET k 2"), ok);
}

TEST_F(Saves, FlushedDataDoesNotComeBack) {
  run("SET k 1");
  run("SAVE");
  EXPECT_EQ(run("BGSAVE"), started);
  machine->client.run("FLUSHALL");
  machine->connections.prepareReplies();
  restart();
  EXPECT_EQ(run("DBSIZE"), Integer(0));
}

TEST_F(Saves, AScriptThatFlushesIsSavedWhole) {
  run("SET old 1");
  run(R"(EVAL "redis.call('flushall') redis.call('set', 'new', 1) return 1" 0)");
  restart();
  EXPECT_EQ(run("KEYS *"), Bulks{"new"});
}

TEST_F(Saves, WithoutRulesAFlushLeavesTheFileAlone) {
  settings.saveRules.clear();
  applySettings();
  run("SET k 1");
  run("BGSAVE");
  run("FLUSHALL");
  machine->settle();
  restart();
  EXPECT_EQ(run("GET k"), Bulk("1"));
}

TEST_F(Saves, OnlyItsOwnKindOfStaleFileIsRemoved) {
  const std::string ofALiveServer = "temp-" + std::to_string(::getppid()) + "-dump.rdb";
  const Words kept = {ofALiveServer, "temp-2147483647-other.rdb", "temp-dump.rdb"};
  for (const std::string& name : kept) disk->put(name, "x");
  disk->put("temp-2147483647-dump.rdb", "x");
  restart();
  EXPECT_EQ(Bulks(disk->paths()).sorted(), Bulks(kept).sorted());
}

}  // namespace
}  // namespace dictum::test
