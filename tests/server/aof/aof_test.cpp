#include <gtest/gtest.h>

#include "commands/scripting/scripting.hpp"
#include "tests/server/aof/aof_engine.hpp"

namespace dictum::test {
namespace {

using namespace std::chrono_literals;

class AppendingToTheAof : public testing::Test {
 protected:
  void start(std::string_view options) {
    server.configure(options);
    server.start();
  }

  /// What a server would have that started from a copy of the files.
  Resp fromTheFiles(std::string_view line) const {
    FakeFiles copy;
    for (const std::string& path : disk.paths()) copy.put(path, disk.contents(path).value_or(""));
    AofEngine other(copy, "");
    other.start();
    return other.run(line);
  }

  const Error diskFull{"MISCONF Errors writing to the AOF file: No space left on device"};
  const Error withdrawn{diskFull.text + ". The command has run, but its effect is not on disk."};
  FakeFiles disk;
  AofEngine server{disk, ""};
  LocalClient& client = server.client();
};

TEST_F(AppendingToTheAof, OneSyncServesTheWholeTurn) {
  start("appendfsync always");
  LocalClient other = server.connect();
  const std::uint64_t before = disk.syncs();
  client.send("SET a 1");
  other.send("SET b 2");
  client.send("GET b");
  server.endTurn();
  EXPECT_EQ(disk.syncs(), before + 1);
  EXPECT_EQ(disk.syncedContents(firstIncrement), aofOf("SELECT 0;SET a 1;SET b 2"));
  EXPECT_EQ(other.client().aofOffset, server.aof().syncedOffset());
  server.run("PING");
  EXPECT_EQ(disk.syncs(), before + 1);
}

TEST_F(AppendingToTheAof, TheKernelHasAWriteBeforeItsReplyAndTheDiskASecondLater) {
  start("");
  server.run("SET a 1");
  EXPECT_EQ(disk.contents(firstIncrement), aofOf("SELECT 0;SET a 1"));
  EXPECT_EQ(disk.syncedContents(firstIncrement), "");
  EXPECT_LT(server.aof().syncedOffset(), client.client().aofOffset);
  server.passSecond();
  server.doChoresUntil([&] { return server.aof().syncedOffset() == client.client().aofOffset; });
  EXPECT_EQ(disk.syncedContents(firstIncrement), aofOf("SELECT 0;SET a 1"));
}

TEST_F(AppendingToTheAof, WithoutAPolicyOnlyAShutdownSyncs) {
  start("appendfsync no");
  server.run("SET a 1");
  server.passSecond();
  EXPECT_EQ(server.info("aof_pending_bio_fsync"), "0");
  EXPECT_EQ(disk.syncedContents(firstIncrement), "");
  EXPECT_EQ(server.aof().syncNow(), std::nullopt);
  EXPECT_EQ(disk.syncedContents(firstIncrement), aofOf("SELECT 0;SET a 1"));
}

TEST_F(AppendingToTheAof, ASlowDiskHoldsUpOnlyWritesAndOnlyPastTheBound) {
  start("auto-aof-rewrite-percentage 0");
  server.run("SET a 1");
  disk.holdSyncs();
  server.passSecond();
  disk.awaitHeldSync();
  EXPECT_EQ(server.run("SET a 2"), ok);
  server.passSecond();
  EXPECT_EQ(server.info("aof_delayed_fsync"), "1");

  LocalClient writer = server.connect();
  writer.runWords({"SET", "large", std::string(AofEngine::largeBacklog, 'x')});
  server.endTurn();
  writer.send("SET a 3");
  server.passSecond();
  EXPECT_TRUE(writer.silent());
  EXPECT_GT(std::stoul(server.info("mem_aof_buffer")), AofEngine::largeBacklog);
  EXPECT_EQ(server.run("GET a"), Bulk("2"));

  disk.releaseSyncs();
  server.doChoresUntil([&] { return server.info("aof_buffer_length") == "0"; });
  server.advance(1s);
  EXPECT_EQ(writer.receive(), ok);
}

TEST_F(AppendingToTheAof, AFullDiskRefusesWritesServesReadsAndRecovers) {
  start("");
  server.run("SET a 1");
  disk.failFrom(1);
  server.run("SET b 2");
  server.doChoresUntil([&] { return server.info("aof_last_write_status") == "err"; });
  EXPECT_EQ(server.run("SET c 3"), diskFull);
  EXPECT_EQ(server.run("GET b"), Bulk("2"));
  disk.heal();
  server.recover();
  EXPECT_EQ(server.run("SET d 4"), ok);
  EXPECT_EQ(server.aof().syncNow(), std::nullopt);
  EXPECT_EQ(disk.contents(firstIncrement), aofOf("SELECT 0;SET a 1;SET b 2;SET d 4"));
}

TEST_F(AppendingToTheAof, ABacklogThatCannotBeWrittenGivesWayToANewBase) {
  start("");
  disk.failFrom(1);
  client.runWords({"SET", "large", std::string(5 * AofEngine::largeBacklog, 'x')});
  server.endTurn();
  EXPECT_EQ(server.aof().bufferBytes(), 0);
  EXPECT_EQ(server.run("SET a 1"), diskFull);
  disk.heal();
  server.recover();
  EXPECT_EQ(fromTheFiles("EXISTS large"), Integer(1));
}

TEST_F(AppendingToTheAof, AfterAFailedSyncTheFileIsNotTrusted) {
  start("");
  server.run("SET a 1");
  disk.failSyncs();
  server.passSecond();
  server.doChoresUntil([&] { return server.info("aof_last_write_status") == "err"; });
  EXPECT_TRUE(server.run("SET b 2").text.starts_with("MISCONF Errors writing to the AOF file: "));
  disk.heal();
  server.recover();
  EXPECT_EQ(disk.contents(firstIncrement), std::nullopt);
  EXPECT_EQ(fromTheFiles("MGET a b"), Array({Bulk("1"), nil}));
}

TEST_F(AppendingToTheAof, ExactlyTheRepliesToWritesThatMissTheDiskAreWithdrawn) {
  start("appendfsync always");
  server.run("MSET k v old v");
  server.run("PEXPIRE old 1");
  server.advance(1s);
  disk.failFrom(1);
  for (const char* line :
       {"GET k", "INCR n", "GET old", "DEL missing", "CLIENT REPLY SKIP", "INCR n", "MULTI", "INCR n",
        "GET n", "EXEC", "EVAL \"return redis.call('incr', 'n')\" 0", "ECHO end"})
    client.send(line);
  server.endTurn();
  for (const Resp& reply : std::vector<Resp>{Bulk("v"), withdrawn, nil, Integer(0), ok, Simple("QUEUED"),
                                             Simple("QUEUED"), withdrawn, withdrawn, Bulk("end")})
    EXPECT_EQ(client.receive(), reply);
  EXPECT_TRUE(client.silent());
}

TEST_F(AppendingToTheAof, AMessageBehindAWithdrawnReplyStays) {
  start("appendfsync always");
  server.run("HELLO 3");
  server.run("SUBSCRIBE news");
  disk.failFrom(1);
  EXPECT_EQ(server.run("EVAL \"redis.call('set', 'k', 'v') redis.call('publish', 'news', 'hi')\" 0"),
            withdrawn);
  EXPECT_EQ(client.receive(), Push({Bulk("message"), Bulk("news"), Bulk("hi")}));
}

TEST_F(AppendingToTheAof, ClientsThatWereServedOrAreLeavingHaveTheirRepliesWithdrawn) {
  start("appendfsync always");
  LocalClient blocked = server.connect();
  LocalClient leaving = server.connect();
  LocalClient killed = server.connect();
  blocked.send("BLPOP l 0");
  disk.failFrom(1);
  leaving.send("RPUSH l a");
  server.engine().clients().remove(leaving.client());
  killed.send("SET k v");
  server.engine().clients().kill(killed.client());
  killed.client().output = {};
  server.endTurn();
  EXPECT_EQ(blocked.receive(), withdrawn);
  EXPECT_EQ(leaving.receive(), withdrawn);
  EXPECT_TRUE(killed.silent());
}

class AppendingABusyScript : public AppendingToTheAof {
 protected:
  /// The clock stands still, so a negative threshold is what makes a script busy.
  void startWith(std::function<bool()> serveOthers) {
    server.engine().scripting().host().serveOthers = std::move(serveOthers);
    server.engine().scripting().host().busyThresholdMillis = -1;
    start("appendfsync always");
  }

  static constexpr std::string_view script =
      "EVAL \"redis.call('incr', 'n') for i = 1, 1e6 do end return redis.call('incr', 'n')\" 0";
};

TEST_F(AppendingABusyScript, ItsClientsEarlierRepliesAreWithdrawnWhenItEnds) {
  startWith([&] {
    server.endTurn();
    return true;
  });
  disk.failFrom(1);
  client.send("SET k v");
  client.send("ECHO between");
  client.send("EVAL \"for i = 1, 1e6 do end return 7\" 0");
  EXPECT_EQ(server.info("aof_last_write_status"), "err");
  server.endTurn();
  EXPECT_EQ(client.receive(), withdrawn);
  EXPECT_EQ(client.receive(), Bulk("between"));
  EXPECT_EQ(client.receive(), Integer(7));
}

TEST_F(AppendingABusyScript, HalfOfItNeverReachesTheAof) {
  startWith([&] {
    server.engine().dispatcher().effects().seal();
    server.endTurn();
    return false;
  });
  client.send("SET k v");
  EXPECT_EQ(server.run(script), ok);
  EXPECT_TRUE(client.receive().isError());
  EXPECT_EQ(server.run("BGREWRITEAOF"), Simple("Background append only file rewriting scheduled"));
  server.finishRewrite();
  EXPECT_EQ(server.aof().syncNow(), std::nullopt);
  EXPECT_EQ(fromTheFiles("KEYS *"), Bulks({"k"}));
}

using RewritingTheAof = AppendingToTheAof;

TEST_F(RewritingTheAof, LeavesOneBaseAndOneIncrement) {
  start("");
  server.run("SELECT 2");
  server.run("INCR n");
  EXPECT_EQ(server.run("BGREWRITEAOF"), Simple("Background append only file rewriting started"));
  EXPECT_EQ(server.run("BGREWRITEAOF"),
            Error("ERR Background append only file rewriting already in progress"));
  server.finishRewrite();
  server.run("INCR n");
  EXPECT_EQ(server.aof().syncNow(), std::nullopt);
  const std::string base = "appendonlydir/appendonly.aof.2.base.rdb";
  const std::string increment = "appendonlydir/appendonly.aof.2.incr.aof";
  EXPECT_EQ(disk.paths(), Words({base, increment, manifestPath}));
  EXPECT_EQ(disk.contents(increment), aofOf("SELECT 2;INCR n"));
  EXPECT_EQ(server.info("aof_current_size"),
            std::to_string(disk.contents(base).value_or("").size() + aofOf("SELECT 2;INCR n").size()));
}

TEST_F(RewritingTheAof, BeginsByItselfOnceTheAofHasGrown) {
  start("auto-aof-rewrite-min-size 1000");
  server.run("SET k " + std::string(500, 'x'));
  server.finishRewrite();
  EXPECT_EQ(server.info("aof_rewrites"), "1");
  server.run("SET k " + std::string(500, 'y'));
  server.finishRewrite();
  EXPECT_EQ(server.info("aof_rewrites"), "2");
  EXPECT_EQ(server.info("aof_base_size"), server.info("aof_current_size"));
}

TEST_F(RewritingTheAof, AFailureHarmsNoWriteAndIsNotRepeatedAtOnce) {
  start("auto-aof-rewrite-min-size 1000");
  server.run("SET k " + std::string(1000, 'x'));
  disk.failAt(1);
  server.finishRewrite();
  EXPECT_EQ(server.info("aof_last_bgrewrite_status"), "err");
  EXPECT_EQ(server.run("SET a 1"), ok);
  server.finishRewrite();
  EXPECT_EQ(server.info("aof_rewrites"), "2");
  server.passSecond();
  server.finishRewrite();
  EXPECT_EQ(server.info("aof_last_bgrewrite_status"), "ok");
}

TEST_F(RewritingTheAof, WorksWithTheAofOff) {
  start("appendonly no");
  server.run("SET k v");
  server.run("BGREWRITEAOF");
  server.finishRewrite();
  EXPECT_EQ(disk.paths(), Words({firstBase, manifestPath}));
  EXPECT_EQ(fromTheFiles("GET k"), Bulk("v"));
}

TEST_F(RewritingTheAof, WaitsForAnotherSnapshot) {
  struct Discard final : store::SnapshotSink {
    void write(store::rdb::Chunk) override {}
    void close(bool) override {}
    std::size_t backlog() const noexcept override { return 0; }
    bool holdsWritesBack() const noexcept override { return false; }
  } sink;
  start("appendfsync always no-appendfsync-on-rewrite yes");
  server.snapshots().start(sink);
  EXPECT_EQ(server.run("SET k v"), ok);
  EXPECT_EQ(disk.contents(firstIncrement), aofOf("SELECT 0;SET k v"));
  EXPECT_EQ(disk.syncedContents(firstIncrement), "");
  EXPECT_EQ(server.run("BGREWRITEAOF"), Simple("Background append only file rewriting scheduled"));
  EXPECT_EQ(server.info("aof_rewrite_scheduled"), "1");
  server.finishRewrite();
  EXPECT_EQ(server.info("aof_rewrites"), "2");
}

using SwitchingTheAof = AppendingToTheAof;

TEST_F(SwitchingTheAof, OnAtStartUpKeepsWhatASnapshotBrought) {
  server.run("SET k v");
  start("");
  EXPECT_EQ(fromTheFiles("GET k"), Bulk("v"));
}

TEST_F(SwitchingTheAof, OnUnderAlwaysDoesNotKeepWritesWaitingForAStalledSnapshot) {
  struct Stalled final : store::SnapshotSink {
    void write(store::rdb::Chunk) override {}
    void close(bool whole) override { abandoned = !whole; }
    std::size_t backlog() const noexcept override { return std::size_t{1} << 30; }
    bool holdsWritesBack() const noexcept override { return false; }
    bool abandoned = false;
  } sink;
  start("appendonly no appendfsync always");
  server.run("SET a 1");
  server.snapshots().start(sink);
  server.configure("appendonly yes");
  server.doChores();
  ASSERT_TRUE(sink.abandoned);
  EXPECT_EQ(server.run("SET b 2"), ok);
  EXPECT_EQ(fromTheFiles("MGET a b"), Bulks({"1", "2"}));
}

TEST_F(SwitchingTheAof, OnUnderAlwaysHoldsWritesUntilTheBaseIsOnDisk) {
  start("appendonly no appendfsync always");
  server.run("SET a 1");
  server.configure("appendonly yes");
  EXPECT_GT(client.client().aofOffset, server.aof().syncedOffset());
  LocalClient writer = server.connect();
  writer.send("SET b 2");
  EXPECT_TRUE(writer.silent());
  EXPECT_EQ(server.run("GET a"), Bulk("1"));
  server.finishRewrite();
  EXPECT_EQ(client.client().aofOffset, server.aof().syncedOffset());
  server.advance(1s);
  EXPECT_FALSE(writer.silent());
  server.endTurn();
  EXPECT_EQ(fromTheFiles("MGET a b"), Bulks({"1", "2"}));
}

TEST_F(SwitchingTheAof, ItsHoldOnWritesAndAClientsPauseLeaveEachOtherAlone) {
  start("appendonly no appendfsync always");
  server.configure("appendonly yes");
  server.run("CLIENT PAUSE 1 ALL");
  server.advance(2ms);
  EXPECT_EQ(server.run("EXISTS n"), Integer(0));
  server.run("CLIENT UNPAUSE");
  client.send("INCR n");
  EXPECT_TRUE(client.silent());
  server.finishRewrite();
  EXPECT_EQ(client.receive(), Integer(1));
}

TEST_F(SwitchingTheAof, AWriteThatSlipsThroughWaitsForTheBase) {
  start("appendonly no appendfsync always");
  server.configure("appendonly yes");
  server.engine().dispatcher().pause().set(commands::Pause::Purpose::Aof, commands::Pause::Scope::None);
  EXPECT_EQ(server.run("INCR n"), Integer(1));
  EXPECT_EQ(fromTheFiles("GET n"), Bulk("1"));
}

TEST_F(SwitchingTheAof, OffKeepsTheTurnsWritesAndOnAgainReplacesTheAof) {
  start("");
  client.send("SET a 1");
  server.configure("appendonly no");
  server.endTurn();
  server.run("SET b 2");
  EXPECT_EQ(disk.syncedContents(firstIncrement), aofOf("SELECT 0;SET a 1"));
  server.configure("appendonly yes");
  server.finishRewrite();
  EXPECT_EQ(fromTheFiles("MGET a b"), Bulks({"1", "2"}));
  EXPECT_EQ(disk.paths().size(), 3);
}

TEST_F(SwitchingTheAof, OffEndsTheRefusals) {
  start("");
  disk.failFrom(1);
  server.run("SET a 1");
  server.configure("appendonly no");
  server.endTurn();
  EXPECT_EQ(server.run("SET a 2"), ok);
}

TEST_F(SwitchingTheAof, TheOldAofStaysWholeWhileTheDataIsReplaced) {
  start("");
  server.run("SET old 1");
  server.run("BGREWRITEAOF");
  server.aof().beginReplacingData();
  server.engine().store().environment().hold(store::Hold::Loading, true);
  server.run("FLUSHALL");
  server.run("SET new 1");
  server.passSecond();
  EXPECT_FALSE(server.aof().rewriting());
  EXPECT_EQ(fromTheFiles("KEYS *"), Bulks({"old"}));
  server.engine().store().environment().hold(store::Hold::Loading, false);
  server.aof().dataReplaced();
  server.finishRewrite();
  EXPECT_EQ(fromTheFiles("KEYS *"), Bulks({"new"}));
}

TEST_F(SwitchingTheAof, AWriteAfterAReplacementThatWasCalledOffIsAppended) {
  start("appendfsync always");
  server.aof().beginReplacingData();
  EXPECT_EQ(server.run("SET k v"), ok);
  EXPECT_EQ(fromTheFiles("GET k"), Bulk("v"));
}

}  // namespace
}  // namespace dictum::test
