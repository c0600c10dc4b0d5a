#include <gtest/gtest.h>
#include <sys/socket.h>

#include <filesystem>
#include <string>

#include "tests/support/node.hpp"
#include "tests/support/text.hpp"
#include "tests/support/wire.hpp"

namespace dictum::test {

namespace {

/// The test plays the primary.
class Replica : public testing::Test {
 protected:
  Replica() {
    replica.run("SET old 1");
    replica.follow(listener.port());
  }

  /// A file with the key `k`, and without a checksum.
  static std::string snapshot(const std::string& before = "") {
    return "REDIS0010" + before + std::string("\x00\x01k\x01v\xff", 6) + std::string(8, '\0');
  }

  static std::string stream(std::initializer_list<std::string_view> lines) {
    std::string bytes;
    for (const std::string_view line : lines) bytes += encodeRequest(wordsOf(line));
    return bytes;
  }

  /// Returns when the replica has sent PSYNC.
  Wire accept() {
    Wire wire = listener.accept();
    while ((psync = wire.receive().texts()).at(0) != "PSYNC") wire.sendBytes("+OK\r\n");
    return wire;
  }

  Wire sendSnapshot(const std::string& file, const std::string& behind = "") {
    Wire wire = accept();
    wire.sendBytes("+FULLRESYNC " + id + " 1000\r\n$" + std::to_string(file.size()) + "\r\n" + file + behind);
    return wire;
  }

  static void awaitAcknowledgement(Wire& wire, std::size_t streamBytes) {
    while (wire.receive()[2].text != std::to_string(1000 + streamBytes)) {
    }
  }

  const std::string id = std::string(40, 'a');
  const std::string getAck = stream({"REPLCONF GETACK *"});
  WireListener listener;
  Node replica;
  Words psync;
};

TEST_F(Replica, LoadsASnapshotAndAppliesWhatFollowsIt) {
  const std::string writes = stream({"SET a 1", "PING"}) + getAck;
  Wire wire = sendSnapshot(snapshot(), writes);
  EXPECT_EQ(psync, (Words{"PSYNC", "?", "-1"}));
  awaitAcknowledgement(wire, writes.size());
  EXPECT_EQ(replica.run("MGET old k a"), (Array{nil, Bulk("v"), Bulk("1")}));
  EXPECT_EQ(replica.run("ROLE"), (Array{Bulk("slave"), Bulk("127.0.0.1"), Integer(listener.port()),
                                        Bulk("connected"), Integer(1000 + std::ssize(writes))}));
  EXPECT_EQ(replica.run("SET a 2"), Error("READONLY You can't write against a read only replica."));
  EXPECT_TRUE(replica.run("WAIT 0 0").isError());
  EXPECT_EQ(replica.run("HELLO").field("role"), Bulk("replica"));
  EXPECT_TRUE(contains(replica.run("CLIENT LIST TYPE master").text, "flags=M"));
}

TEST_F(Replica, KeepsItsDataWhenATransferBreaksOrIsDamaged) {
  accept().sendBytes("+FULLRESYNC " + id + " 0\r\n$EOF:" + id + "\r\n" + snapshot());
  std::string damaged = snapshot();
  damaged.back() = 'x';
  sendSnapshot(damaged).receiveUntilClosed();
  EXPECT_TRUE(contains(replica.info("master_link_error"), "checksum"));
  EXPECT_EQ(replica.run("MGET old k"), (Array{Bulk("1"), nil}));
}

TEST_F(Replica, ATransferHasNoFileThatACrashCouldLeave) {
  Wire wire = accept();
  wire.sendBytes("+FULLRESYNC " + id + " 0\r\n$100\r\nREDIS");
  ASSERT_TRUE(replica.comesToShow("master_sync_read_bytes", "5"));
  for (const auto& file : std::filesystem::directory_iterator(replica.server().process().folder().path()))
    EXPECT_NE(file.path().extension(), ".rdb");
}

TEST_F(Replica, TakesASnapshotThatEndsDuringALongScript) {
  Wire wire = accept();
  wire.sendBytes("+FULLRESYNC " + id + " 1000\r\n$EOF:" + id + "\r\n");
  ASSERT_TRUE(replica.comesToShow("master_sync_in_progress", "1"));
  replica.run("CONFIG SET busy-reply-threshold 1");
  SocketClient looping = replica.server().connect();
  looping.send("EVAL_RO \"while true do end\" 0");
  ASSERT_TRUE(eventually([&] { return replica.run("PING").isError(); }));
  wire.sendBytes(snapshot() + id);
  EXPECT_TRUE(replica.run("PING").isError());
  EXPECT_EQ(replica.run("SCRIPT KILL"), ok);
  awaitAcknowledgement(wire, 0);
  EXPECT_EQ(replica.run("GET k"), Bulk("v"));
}

TEST_F(Replica, HoldsNoHalfOfASnapshotThatItCannotLoad) {
  replica.run("CONFIG SET replica-read-only no");
  replica.run("FLUSHALL");
  sendSnapshot(snapshot().substr(0, 14) + "junk").receiveUntilClosed();
  EXPECT_EQ(replica.run("DBSIZE"), Integer(0));
  EXPECT_EQ(replica.info("master_repl_offset"), "0");
}

TEST_F(Replica, ResumesBeforeAHalfTransactionAndInItsDatabase) {
  const std::string whole = stream({"SELECT 2", "SET a 1"}) + getAck;
  const std::string half = stream({"MULTI", "INCR a", "SELECT 3"});
  Wire first = sendSnapshot(snapshot(), whole + half);
  awaitAcknowledgement(first, whole.size());
  replica.run("SELECT 2");
  EXPECT_EQ(replica.run("GET a"), Bulk("1"));
  EXPECT_EQ(replica.run("CLIENT KILL TYPE master"), Integer(1));

  Wire second = accept();
  EXPECT_EQ(psync, (Words{"PSYNC", id, std::to_string(1001 + whole.size())}));
  const std::string rest = half + stream({"EXEC"}) + getAck;
  second.sendBytes("+CONTINUE\r\n" + rest);
  awaitAcknowledgement(second, whole.size() + rest.size());
  EXPECT_EQ(replica.run("GET a"), Bulk("2"));
}

TEST_F(Replica, SaysWhatItCannotApplyAndAsksForAFullSync) {
  sendSnapshot(snapshot(), stream({"SET a 1", "JSON.SET doc $ 1", "SET b 1"})).receiveUntilClosed();
  EXPECT_EQ(replica.run("MGET a b"), (Array{Bulk("1"), nil}));
  EXPECT_EQ(replica.info("master_link_status"), "down");
  EXPECT_TRUE(contains(replica.server().process().output(), "JSON.SET"));

  Wire wire = sendSnapshot(snapshot());
  EXPECT_EQ(psync, (Words{"PSYNC", "?", "-1"}));
  awaitAcknowledgement(wire, 0);
  EXPECT_EQ(replica.info("master_stream_errors"), "1");
  EXPECT_TRUE(contains(replica.info("master_stream_last_error"), "JSON.SET"));
}

TEST_F(Replica, ThatIsWritableSkipsWhatClashesWithItsOwnKeys) {
  replica.run("CONFIG SET replica-read-only no");
  Wire wire = sendSnapshot(snapshot());
  awaitAcknowledgement(wire, 0);
  replica.run("MSET mine text list text");
  replica.run("XADD stream 9-9 f v");
  replica.run("CONFIG SET replica-read-only yes");
  const std::string writes =
      stream({"RPUSH list a", "MULTI", "INCR mine", "SET a 1", "EXEC", "XADD stream 1-1 f v", "SET b 2"}) +
      getAck;
  wire.sendBytes(writes);
  awaitAcknowledgement(wire, writes.size());
  EXPECT_EQ(replica.run("MGET mine list a b"), (Bulks{"text", "text", "1", "2"}));
  EXPECT_EQ(replica.info("master_stream_errors"), "3");
  EXPECT_EQ(replica.info("unexpected_error_replies"), "3");
  EXPECT_TRUE(contains(replica.server().process().output(), "'rpush' failed: WRONGTYPE"));
  replica.run("CONFIG RESETSTAT");
  EXPECT_EQ(replica.info("unexpected_error_replies"), "0");

  // No key of its own explains this.
  wire.sendBytes(stream({"SET a 1 UNHEARD-OF"}));
  wire.receiveUntilClosed();
  EXPECT_TRUE(contains(replica.info("master_link_error"), "syntax error"));
}

TEST_F(Replica, LogsNoArgumentOfAnUnknownCommand) {
  sendSnapshot(snapshot(), stream({"JSON.SET private-key $ 1"})).receiveUntilClosed();
  EXPECT_TRUE(contains(replica.info("master_stream_last_error"), "JSON.SET"));
  EXPECT_FALSE(contains(replica.server().process().output(), "private-key"));
}

TEST_F(Replica, WithRdbDelSyncFilesKeepsNoSnapshotFile) {
  EXPECT_EQ(replica.run("CONFIG SET rdb-del-sync-files yes"), ok);
  EXPECT_EQ(replica.run("SAVE"), ok);
  Wire wire = sendSnapshot(snapshot());
  awaitAcknowledgement(wire, 0);
  EXPECT_FALSE(std::filesystem::exists(replica.server().process().folder() / "dump.rdb"));
}

TEST_F(Replica, ThatIsReadOnlyTakesAFailedCommandForDivergence) {
  sendSnapshot(snapshot(), stream({"RPUSH k a"})).receiveUntilClosed();
  accept();
  EXPECT_EQ(psync, (Words{"PSYNC", "?", "-1"}));
}

TEST_F(Replica, AsksWithSyncWherePsyncIsRefusedAndNeverAcknowledges) {
  Wire wire = accept();
  wire.sendBytes("-ERR unknown command 'PSYNC'\r\n");
  EXPECT_EQ(wire.receive(), Bulks{"SYNC"});
  wire.sendBytes("$" + std::to_string(snapshot().size()) + "\r\n" + snapshot() + stream({"SET a 1"}));
  ASSERT_TRUE(eventually([&] { return replica.run("MGET old k a") == Array{nil, Bulk("v"), Bulk("1")}; }));
  replica.run("REPLICAOF NO ONE");
  EXPECT_FALSE(contains(wire.receiveUntilClosed(), "ACK"));
}

TEST_F(Replica, HidesAnExpiredKeyAndLeavesItToThePrimary) {
  Wire wire = sendSnapshot(snapshot("\xfc\x01" + std::string(7, '\0')));
  awaitAcknowledgement(wire, 0);
  EXPECT_EQ(replica.run("GET k"), nil);
  EXPECT_EQ(replica.run("DBSIZE"), Integer(1));
  const std::string writes = stream({"APPEND k w", "PERSIST k"}) + getAck;
  wire.sendBytes(writes);
  awaitAcknowledgement(wire, writes.size());
  EXPECT_EQ(replica.run("GET k"), Bulk("vw"));
}

TEST_F(Replica, AppliesNothingDuringAPauseOrALongScript) {
  Wire wire = sendSnapshot(snapshot());
  awaitAcknowledgement(wire, 0);
  replica.run("CLIENT PAUSE 100000 WRITE");
  const std::string write = stream({"INCR n"}) + getAck;
  wire.sendBytes(write);
  ASSERT_TRUE(replica.comesToShow("slave_read_repl_offset", std::to_string(1000 + write.size())));
  EXPECT_EQ(replica.run("GET n"), nil);
  replica.run("CLIENT UNPAUSE");
  awaitAcknowledgement(wire, write.size());

  replica.run("CONFIG SET busy-reply-threshold 1");
  SocketClient looping = replica.server().connect();
  looping.send("EVAL_RO \"while redis.call('GET', 'n') == '1' do end\" 0");
  ASSERT_TRUE(eventually([&] { return replica.run("PING").isError(); }));
  wire.sendBytes(write);
  EXPECT_TRUE(replica.run("PING").isError());
  EXPECT_EQ(replica.run("SCRIPT KILL"), ok);
  awaitAcknowledgement(wire, 2 * write.size());
}

TEST_F(Replica, DropsASilentPrimaryAndMayRefuseStaleReads) {
  replica.run("CONFIG SET replica-serve-stale-data no");
  const Error stale("MASTERDOWN Link with MASTER is down and replica-serve-stale-data is set to 'no'.");
  EXPECT_EQ(replica.run("GET old"), stale);
  EXPECT_EQ(replica.info("master_link_down_since_seconds"), "-1");
  Wire wire = sendSnapshot(snapshot());
  ASSERT_TRUE(replica.comesToShow("master_link_status", "up"));
  // Any sooner, the timeout could end a handshake on a busy machine.
  replica.run("CONFIG SET repl-timeout 1");
  wire.receiveUntilClosed();
  EXPECT_EQ(replica.run("GET k"), stale);
  EXPECT_NE(replica.info("master_link_down_since_seconds"), "-1");
  replica.run("CONFIG SET replica-serve-stale-data yes");
  EXPECT_EQ(replica.run("SYNC"), Error("NOMASTERLINK Can't SYNC while not connected with my master"));
}

TEST(LinkToAPrimary, IsClosedOnceWhenItEndsLateInATurn) {
  // A listener with a full queue leaves the link's PING unsent, which the limit finds after the turn's
  // writes.
  const WireListener full;
  ASSERT_EQ(::listen(full.socket(), 0), 0);
  const Wire queued = Wire::to(full.port());
  Node replica;
  replica.run("CONFIG SET client-output-buffer-limit 'normal 1 0 0'");
  replica.follow(full.port());
  ASSERT_TRUE(replica.comesToShow("master_link_error", "the connection was closed"));
  replica.run("REPLICAOF NO ONE");

  const int closed = std::stoi(replica.info("client_output_buffer_limit_disconnections"));
  const std::int64_t before = replica.run("CLIENT ID").integer();
  EXPECT_EQ(replica.server().connect().run("CLIENT ID"), Integer(before + closed + 1));
}

}  // namespace

}  // namespace dictum::test
