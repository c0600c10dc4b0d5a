#include <fcntl.h>
#include <sys/socket.h>

#include <string>

#include "tests/server/replication/stepped_server.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

namespace {

/// Makes closing the socket reset the connection.
void resetOnClose(const Wire& wire) {
  const linger atOnce{1, 0};
  ASSERT_EQ(::setsockopt(wire.socket(), SOL_SOCKET, SO_LINGER, &atOnce, sizeof atOnce), 0);
}

class DelayedClient : public SteppedServer {
 protected:
  DelayedClient() {
    const Wire accepted = clients.accept();
    const int socket = ::fcntl(accepted.socket(), F_DUPFD_CLOEXEC, 0);
    ::fcntl(socket, F_SETFL, O_NONBLOCK);
    machine->connections.adopt(server::Descriptor(socket), {.descriptor = socket});
  }

  void sendAndWait(const std::string& requests) {
    wire.sendBytes(requests);
    ASSERT_TRUE(turnUntil([&] { return anyPostponed(); }));
  }
  bool gone() const { return machine->engine.clients().all().size() == 1; }
  void pauseForAof(commands::Pause::Scope scope) const {
    machine->engine.dispatcher().pause().set(commands::Pause::Purpose::Aof, scope);
  }

  const std::string writes = stream({"SADD large new", "SET last v"});
  WireListener clients;
  Wire wire = Wire::to(clients.port());
};

TEST_F(DelayedClient, ThatHasEndedSendingGetsAllItsReplies) {
  startSnapshotOfLargeSet();
  sendAndWait(writes);
  wire.sendBytes(stream({"GET last"}) + "*2\r\n$3\r\nDEL");
  ::shutdown(wire.socket(), SHUT_WR);
  EXPECT_FALSE(turn->run());
  ASSERT_TRUE(runUntil([&] { return gone(); }));
  EXPECT_EQ(wire.receiveUntilClosed(), ":1\r\n+OK\r\n$1\r\nv\r\n");
}

TEST_F(DelayedClient, ThatIsResetHasItsTransactionRunAndCostsNoTurnsMeanwhile) {
  startSnapshotOfLargeSet();
  sendAndWait(stream({"MULTI", "SADD large new", "EXEC", "SET last v"}));
  resetOnClose(wire);
  wire.close();
  EXPECT_FALSE(turn->run());
  ASSERT_TRUE(runUntil([&] { return gone(); }));
  EXPECT_EQ(run("SISMEMBER large new"), Integer(1));
  EXPECT_EQ(run("GET last"), Bulk("v"));
}

TEST_F(DelayedClient, OutlivesAWaitForTheAofAndAPauseThatBeginsLater) {
  pauseForAof(commands::Pause::Scope::Writes);
  sendAndWait(writes);
  run("CLIENT PAUSE 100000 WRITE");
  wire.close();
  machine->engine.clients().resumePostponed();
  ASSERT_TRUE(turnUntil([&] { return anyPostponed(); }));
  pauseForAof(commands::Pause::Scope::None);
  run("CLIENT UNPAUSE");
  ASSERT_TRUE(turnUntil([&] { return gone(); }));
  EXPECT_EQ(run("GET last"), Bulk("v"));
}

TEST_F(DelayedClient, DoesNotOverflowItsQueryBufferByWaiting) {
  machine->settings.clientQueryBufferLimit = 100;
  startSnapshotOfLargeSet();
  sendAndWait(writes);
  wire.sendBytes(stream({"INCR n", "INCR n", "INCR n"}));
  EXPECT_FALSE(turn->run());
  EXPECT_TRUE(runUntil([&] { return run("GET n") == Bulk("3"); }));
}

TEST_F(DelayedClient, HasAllOfALongPipelineRun) {
  std::string pipeline;
  for (int i = 0; i < 2000; ++i) pipeline += "INCR n\r\n";
  wire.sendBytes(pipeline);
  wire.close();
  ASSERT_TRUE(turnUntil([&] { return gone(); }));
  EXPECT_EQ(run("GET n"), Bulk("2000"));
}

TEST_F(DelayedClient, ThatGoesDuringClientPauseIsDroppedAsInRedis) {
  run("CLIENT PAUSE 100000 WRITE");
  sendAndWait(writes);
  wire.close();
  ASSERT_TRUE(turnUntil([&] { return gone(); }));
  run("CLIENT UNPAUSE");
  EXPECT_EQ(run("DBSIZE"), Integer(0));
}

TEST_F(DelayedClient, ThatGoesJustAfterClientPauseIsServed) {
  run("CLIENT PAUSE 100000 WRITE");
  sendAndWait(writes);
  run("CLIENT UNPAUSE");
  wire.close();
  ASSERT_TRUE(turnUntil([&] { return gone(); }));
  EXPECT_EQ(run("GET last"), Bulk("v"));
}

TEST_F(DelayedClient, IsServedBeforeAShutdown) {
  startSnapshotOfLargeSet();
  sendAndWait(writes);
  wire.close();
  machine->client.send("SHUTDOWN SAVE");
  ASSERT_TRUE(runUntil([&] { return machine->stopped; }));
  boot();
  EXPECT_EQ(run("GET last"), Bulk("v"));
}

/// The replica has received two writes, of which the first waits for its snapshot.
class DelayedStream : public SteppedServer {
 protected:
  DelayedStream() {
    machine->settings.replicaReadOnly = false;
    syncWith(snapshot());
    startSnapshotOfLargeSet();
    primary->sendBytes(writes + stream({"MULTI", "SET half 1"}));
    EXPECT_TRUE(turnUntil([&] { return anyPostponed(); }));
  }

  void expectBothWrites() const {
    EXPECT_EQ(run("SISMEMBER large new"), Integer(1));
    EXPECT_EQ(run("MGET last half"), (Array{Bulk("v"), nil}));
  }

  void expectToResumeBehindThem() {
    ASSERT_TRUE(turnUntil([&] { return info("master_link_status") == "down"; }));
    EXPECT_EQ(run("GET last"), nil);
    machine->local.advance(std::chrono::seconds(1));
    acceptLink();
    expectBothWrites();
    EXPECT_TRUE(psync.ends_with("\n" + std::to_string(1001 + writes.size()) + "\r\n")) << psync;
  }

  const std::string writes = stream({"SADD large new", "SET last v"});
};

TEST_F(DelayedStream, OutlivesTheEndOfTheLink) {
  ::shutdown(primary->socket(), SHUT_WR);
  expectToResumeBehindThem();
}

TEST_F(DelayedStream, OutlivesAReset) {
  resetOnClose(*primary);
  primary->close();
  expectToResumeBehindThem();
}

TEST_F(DelayedStream, OutlivesClientKill) {
  EXPECT_EQ(run("CLIENT KILL TYPE master"), Integer(1));
  expectToResumeBehindThem();
}

TEST_F(DelayedStream, OutlivesATimeout) {
  machine->local.advance(std::chrono::minutes(2));
  for (int tick = 0; tick < settings.hz; ++tick) machine->cron.tick();
  EXPECT_TRUE(contains(info("master_link_error"), "repl-timeout"));
  expectToResumeBehindThem();
}

TEST_F(DelayedStream, OutlivesAChangeOfPrimary) {
  run("REPLICAOF 127.0.0.1 " + std::to_string(WireListener().port()));
  run("REPLICAOF 127.0.0.1 " + std::to_string(listener.port()));
  expectToResumeBehindThem();
}

TEST_F(DelayedStream, IsAppliedByAPromotionAndStaysOutOfTheSnapshot) {
  for (const char* line : {"MULTI", "REPLICAOF NO ONE", "GET last"}) run(line);
  EXPECT_EQ(run("EXEC"), (Array{ok, Bulk("v")}));
  expectBothWrites();
  EXPECT_EQ(info("second_repl_offset"), std::to_string(1001 + writes.size()));
  machine->settle();
  boot();
  EXPECT_EQ(run("SCARD large"), Integer(20000));
}

TEST_F(DelayedStream, IsAppliedByAPromotionAfterTheLinkHasEnded) {
  primary->close();
  ASSERT_TRUE(turnUntil([&] { return info("master_link_status") == "down"; }));
  EXPECT_EQ(run("REPLICAOF NO ONE"), ok);
  expectBothWrites();
}

TEST_F(DelayedStream, IsSavedByAShutdown) {
  machine->client.send("SHUTDOWN SAVE");
  ASSERT_TRUE(machine->stopped);
  boot();
  expectBothWrites();
}

using ArrivedSnapshot = SteppedServer;

TEST_F(ArrivedSnapshot, AndTheStreamBehindItOutliveTheLinkAndAPromotionWaits) {
  run("SET old 1");
  sendFullSync(snapshot(), stream({"SET last v"}));
  ::shutdown(primary->socket(), SHUT_WR);
  ASSERT_TRUE(turnUntil([&] { return !info("master_link_error").empty(); }));
  EXPECT_EQ(run("REPLICAOF NO ONE"), Error("LOADING Redis is loading the dataset in memory"));
  EXPECT_TRUE(runUntil([&] { return run("MGET old k last") == Array{nil, Bulk("v"), Bulk("v")}; }));
}

}  // namespace

}  // namespace dictum::test
