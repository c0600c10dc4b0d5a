#include <string>

#include "tests/server/replication/stepped_server.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

namespace {

class FullSyncOfAReplica : public SteppedServer {
 protected:
  static std::string rdbString(const std::string& text) {
    return std::string{'\x40', static_cast<char>(text.size())} + text;
  }
  static std::string library(const std::string& name, const std::string& body) {
    return '\xf5' + rdbString("#!lua name=" + name + '\n' + body);
  }
  static std::string registering(const std::string& function) {
    return "redis.register_function('" + function + "', function() return '" + function + "' end) ";
  }

  /// Returns the replica's reason.
  std::string refuses(const std::string& file) {
    sendFullSync(file);
    EXPECT_TRUE(runUntil([&] { return !info("master_link_error").empty(); }));
    std::string reason = info("master_link_error");
    run("REPLICAOF NO ONE");
    return reason;
  }
};

TEST_F(FullSyncOfAReplica, LeavesTheDataAndTheFilesAloneUnlessAllOfItLoads) {
  settings.appendOnly = true;
  settings.appendSync = server::SyncPolicy::Always;
  boot();
  run("SET old 1");
  machine->client.runWords({"FUNCTION", "LOAD", "#!lua name=kept\n" + registering("kept")});
  run("SAVE");
  const auto saved = disk->contents("dump.rdb");

  const std::pair<std::string, std::string> faults[] = {
      {snapshot(library("broken", "error('no')")), "library"},
      {snapshot(library("a", registering("f")) + library("b", registering("f"))), "library"},
      {snapshot("\xfe\x10"), "database"},
      {snapshot('\xfa' + rdbString("repl-stream-db") + rdbString("16")), "database"},
      {snapshot().substr(0, 13), "offset"}};
  for (const auto& [file, reason] : faults) {
    EXPECT_TRUE(contains(refuses(file), reason)) << reason;
    EXPECT_EQ(run("KEYS *"), Bulks{"old"});
    EXPECT_EQ(run("FCALL kept 0"), Bulk("kept"));
  }
  boot();
  EXPECT_EQ(run("KEYS *"), Bulks{"old"});
  EXPECT_EQ(disk->contents("dump.rdb"), saved);
}

TEST_F(FullSyncOfAReplica, ReplacesTheSnapshotFileBeforeTheLinkIsUp) {
  run("SET old 1");
  run("SAVE");
  run("BGSAVE");
  syncWith(snapshot());
  EXPECT_EQ(info("rdb_changes_since_last_save"), "0");
  EXPECT_EQ(disk->paths(), Words{"dump.rdb"});
  boot();
  EXPECT_EQ(run("KEYS *"), Bulks{"k"});
}

TEST_F(FullSyncOfAReplica, ReplacesTheSnapshotFileBeforeTheLoad) {
  run("SET old 1");
  run("SAVE");
  sendFullSync(snapshot());
  // The chore that starts a load comes after the one that does it.
  ASSERT_TRUE(turnUntil([&] {
    machine->cron.doChores();
    return machine->persistence.loading().active();
  }));
  boot();
  EXPECT_EQ(run("KEYS *"), Bulks{"k"});
}

TEST_F(FullSyncOfAReplica, ThatHasArrivedOutlivesAShutdown) {
  run("SET old 1");
  run("SAVE");
  sendFullSync(snapshot());
  primary->close();
  ASSERT_TRUE(turnUntil([&] { return !info("master_link_error").empty(); }));
  machine->client.send("SHUTDOWN");
  ASSERT_TRUE(runUntil([&] { return machine->stopped; }));
  boot();
  EXPECT_EQ(run("KEYS *"), Bulks{"k"});
}

TEST_F(FullSyncOfAReplica, ThatFailsOnANewServerLeavesNoFile) {
  EXPECT_TRUE(contains(refuses(snapshot().substr(0, 14) + "junk"), "offset"));
  EXPECT_EQ(disk->paths(), Words{});
}

TEST_F(FullSyncOfAReplica, IsNotRepeatedForADataErrorThatItHasNotRepaired) {
  syncWith(snapshot());
  primary->sendBytes(stream({"LPUSH k x"}));
  ASSERT_TRUE(runUntil([&] { return info("master_link_status") == "down"; }));
  machine->local.advance(std::chrono::seconds(2));
  syncWith(snapshot());
  EXPECT_TRUE(contains(psync, "?"));
  primary->sendBytes(stream({"LPUSH k x", "SET last v"}));
  ASSERT_TRUE(runUntil([&] { return info("master_stream_errors") == "2"; }));
  EXPECT_TRUE(runUntil([&] { return run("GET last") == Bulk("v"); }));
  EXPECT_EQ(info("master_link_status"), "up");
}

TEST_F(FullSyncOfAReplica, IsNotAskedOfAHostThatHasAPasswordInIt) {
  EXPECT_EQ(run("REPLICAOF redis://:secret@127.0.0.1 " + std::to_string(listener.port())),
            Error("ERR Invalid master host"));
  EXPECT_EQ(info("role"), "master");
}

TEST_F(FullSyncOfAReplica, WithoutSaveRulesWritesAFileOnlyOverAnOldOne) {
  machine->settings.saveRules.clear();
  syncWith(snapshot());
  EXPECT_EQ(disk->paths(), Words{});
  run("REPLICAOF NO ONE");
  run("SET old 1");
  run("SAVE");
  syncWith(snapshot());
  EXPECT_EQ(disk->contents("dump.rdb"), snapshot());
}

TEST_F(FullSyncOfAReplica, GoesOnIfTheFileCannotBeReplaced) {
  run("SET old 1");
  run("SAVE");
  const auto saved = disk->contents("dump.rdb");
  disk->failSyncs();
  syncWith(snapshot());
  EXPECT_EQ(run("KEYS *"), Bulks{"k"});
  EXPECT_NE(info("rdb_changes_since_last_save"), "0");
  EXPECT_EQ(disk->paths(), Words{"dump.rdb"});
  EXPECT_EQ(disk->contents("dump.rdb"), saved);
}

TEST_F(FullSyncOfAReplica, ThatFailsIntoAnEmptyStoreLeavesTheFile) {
  run("SET old 1");
  run("SAVE");
  run("DEL old");
  EXPECT_TRUE(contains(refuses(snapshot().substr(0, 14) + "junk"), "offset"));
  EXPECT_EQ(disk->paths(), Words{"dump.rdb"});
  boot();
  EXPECT_EQ(run("KEYS *"), Bulks{"old"});
}

}  // namespace

}  // namespace dictum::test
