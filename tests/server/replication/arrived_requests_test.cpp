#include <sys/socket.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <string>
#include <utility>

#include "commands/core/jobs.hpp"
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
  void sendAndWait(const std::string& requests) {
    wire.sendBytes(requests);
    ASSERT_TRUE(turnUntil([&] { return anyPostponed(); }));
  }
  /// Another client's requests. No chore is done meanwhile, so a snapshot stands still.
  void sendFromAnother(const std::string& requests) {
    const Wire other = connect();
    other.sendBytes(requests);
    ASSERT_TRUE(turnUntil([&] { return readable(other.socket()); }));
  }
  bool gone() const { return machine->engine.clients().all().size() == 1; }
  void pauseForAof(commands::Pause::Scope scope) const {
    machine->engine.dispatcher().pause().set(commands::Pause::Purpose::Aof, scope);
  }

  const std::string writes = stream({"SADD large new", "SET last v"});
  Wire wire = connect();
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

TEST_F(DelayedClient, IsServedBeforeItIsKilledAndStaysOutOfTheSnapshot) {
  startSnapshotOfLargeSet();
  sendAndWait(writes);
  wire.sendBytes(stream({"MULTI", "SREM large m1", "INCR n", "EXEC"}));
  sendFromAnother(stream({"CLIENT KILL ID 2"}));
  EXPECT_EQ(machine->engine.clients().find(2), nullptr);
  EXPECT_EQ(run("MGET last n"), (Bulks{"v", "1"}));
  machine->settle();
  boot();
  EXPECT_EQ(run("SMISMEMBER large m1 new"), (Array{Integer(1), Integer(0)}));
}

TEST_F(DelayedClient, IsServedBeforeATransactionThatDemotes) {
  startSnapshotOfLargeSet();
  sendAndWait(writes);
  sendFromAnother(stream({"MULTI", "REPLICAOF 127.0.0.1 " + std::to_string(listener.port()), "EXEC"}));
  EXPECT_EQ(info("role"), "slave");
  EXPECT_EQ(wire.receive(), Integer(1));
  EXPECT_EQ(wire.receive(), ok);
}

TEST_F(DelayedClient, IsServedBeforeAForcedShutdownWhateverItWaitsFor) {
  startSnapshotOfLargeSet();
  pauseForAof(commands::Pause::Scope::Writes);
  sendAndWait(writes);
  wire.close();
  sendFromAnother(stream({"SHUTDOWN SAVE FORCE"}));
  ASSERT_TRUE(machine->stopped);
  boot();
  EXPECT_EQ(run("GET last"), Bulk("v"));
}

TEST_F(DelayedClient, IsServedBeforeASignal) {
  startSnapshotOfLargeSet();
  sendAndWait(writes);
  turn->runOverdue();
  machine->persistence.shutdown().onSignal(SIGTERM);
  ASSERT_TRUE(machine->stopped);
  boot();
  EXPECT_EQ(run("GET last"), Bulk("v"));
}

TEST_F(DelayedClient, HasMoreThanItsShareRunBeforeAShutdown) {
  std::string pipeline;
  for (int i = 0; i < 900; ++i) pipeline += "INCR n\r\n";
  wire.sendBytes(pipeline);
  ASSERT_TRUE(eventually([&] { return turn->run(); }));
  ASSERT_TRUE(turn->pending());
  sendFromAnother(stream({"SHUTDOWN SAVE"}));
  boot();
  EXPECT_EQ(run("GET n"), Bulk("900"));
}

TEST_F(DelayedClient, MayHaveBarriersOfItsOwn) {
  startSnapshotOfLargeSet();
  sendAndWait(stream({"SADD large new", "CLIENT KILL ID 99", "CLIENT KILL ID 99", "SET last v"}));
  sendFromAnother(stream({"CLIENT KILL ID 99"}));
  EXPECT_EQ(wire.receiveUntil("+OK"), ":1\r\n:0\r\n:0\r\n");
}

TEST_F(DelayedClient, ThatIsPausedIsKilledUnservedAsInRedis) {
  run("CLIENT PAUSE 100000 WRITE");
  sendAndWait(writes);
  sendFromAnother(stream({"CLIENT KILL ID 2"}));
  run("CLIENT UNPAUSE");
  EXPECT_EQ(wire.receiveUntilClosed(), "");
  EXPECT_EQ(run("DBSIZE"), Integer(0));
}

TEST_F(DelayedClient, ThatWasPausedDoesNotSlipInBetweenAnUnpauseAndADemotion) {
  run("CLIENT PAUSE 100000 WRITE");
  sendAndWait(stream({"SET lost v"}));
  sendFromAnother(stream({"CLIENT UNPAUSE", "REPLICAOF 127.0.0.1 " + std::to_string(listener.port())}));
  ASSERT_TRUE(turnUntil([&] { return readable(wire.socket()); }));
  EXPECT_EQ(wire.receive(), Error("READONLY You can't write against a read only replica."));
}

TEST_F(DelayedClient, ThatSentMoreDuringThePauseDoesNotSlipInEither) {
  run("CLIENT PAUSE 100000 WRITE");
  sendAndWait(stream({"SET lost v"}));
  wire.sendBytes(stream({"SET later v"}));
  ASSERT_TRUE(eventually([&] { return turn->run(); }));
  sendFromAnother(stream({"CLIENT UNPAUSE", "REPLICAOF 127.0.0.1 " + std::to_string(listener.port())}));
  ASSERT_TRUE(turnUntil([&] { return readable(wire.socket()); }));
  EXPECT_EQ(wire.receive(), Error("READONLY You can't write against a read only replica."));
}

TEST_F(DelayedClient, ThatWasPausedDoesNotSlipInBetweenTwoBarriers) {
  run("CLIENT PAUSE 100000 WRITE");
  sendAndWait(stream({"SET lost v"}));
  sendFromAnother(stream(
      {"CLIENT KILL ID 99", "CLIENT UNPAUSE", "REPLICAOF 127.0.0.1 " + std::to_string(listener.port())}));
  ASSERT_TRUE(turnUntil([&] { return readable(wire.socket()); }));
  EXPECT_EQ(wire.receive(), Error("READONLY You can't write against a read only replica."));
}

TEST_F(DelayedClient, IsDelayedNoLongerOnceItHasCaughtUp) {
  startSnapshotOfLargeSet();
  sendAndWait(writes);
  // This arrives between the catch-up and the end of its turn.
  machine->connections.beforeReplies([&, sent = false]() mutable {
    const bool caughtUp = machine->engine.store().database(0).peek(store::Key{"last"})->exists();
    if (caughtUp && !std::exchange(sent, true)) wire.sendBytes(stream({"SET lost v"}));
  });
  sendFromAnother(stream({"CLIENT PAUSE 100000 WRITE"}));
  EXPECT_EQ(wire.receive(), Integer(1));
  EXPECT_EQ(wire.receive(), ok);
  ASSERT_TRUE(turnUntil([&] { return anyPostponed(); }));
  sendFromAnother(stream({"CLIENT UNPAUSE", "REPLICAOF 127.0.0.1 " + std::to_string(listener.port())}));
  ASSERT_TRUE(turnUntil([&] { return readable(wire.socket()); }));
  EXPECT_EQ(wire.receive(), Error("READONLY You can't write against a read only replica."));
}

TEST_F(DelayedClient, GetsItsRepliesBeforeItIsKilledAndSoDoesOneThatItServes) {
  Wire worker = connect();
  worker.sendBytes(stream({"BLPOP jobs 0"}));
  ASSERT_TRUE(turnUntil([&] { return machine->engine.dispatcher().blocked().size() == 1; }));
  startSnapshotOfLargeSet();
  sendAndWait(stream({"SADD large new", "CLIENT KILL ID 99", "RPUSH jobs j"}));
  sendFromAnother(stream({"CLIENT KILL ID 2", "CLIENT KILL ID 3"}));
  EXPECT_EQ(wire.receiveUntilClosed(), ":1\r\n:0\r\n:1\r\n");
  EXPECT_EQ(worker.receive(), (Bulks{"jobs", "j"}));
}

TEST_F(DelayedClient, DoesNotOverflowItsQueryBufferByCatchingUp) {
  machine->settings.clientQueryBufferLimit = 100;
  startSnapshotOfLargeSet();
  sendAndWait(writes);
  wire.sendBytes(stream({"INCR n", "INCR n", "INCR n"}));
  sendFromAnother(stream({"CLIENT KILL ID 99"}));
  EXPECT_EQ(run("GET n"), Bulk("3"));
}

TEST_F(DelayedClient, ThatComesAfterABarrierInTheSameTurnStaysAfterIt) {
  const Wire first = connect();
  first.sendBytes(stream({"CLIENT PAUSE 100000 WRITE"}));
  sendAndWait(writes);
  EXPECT_EQ(run("DBSIZE"), Integer(0));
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

TEST_F(DelayedStream, IsAppliedBeforeATransactionThatPromotesAndStaysOutOfTheSnapshot) {
  Wire admin = connect();
  admin.sendBytes(stream({"MULTI", "GET last", "REPLICAOF NO ONE", "GET last", "EXEC"}));
  ASSERT_TRUE(turnUntil([&] { return info("role") == "master"; }));
  for (int queued = 0; queued < 4; ++queued) admin.receive();
  EXPECT_EQ(admin.receive(), (Array{Bulk("v"), ok, Bulk("v")}));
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

/// The same, but the first write waits for a job that reads its key.
class StreamBehindAJob : public SteppedServer {
 protected:
  StreamBehindAJob() {
    syncWith(snapshot());
    primary->sendBytes(members);
    EXPECT_TRUE(turnUntil([&] { return run("SCARD set") == Integer(8); }));
    machine->local.sliceEvery(1);
    machine->client.leaveJobsAlone();
    reader.sendBytes(stream({"SMEMBERS set"}));
    EXPECT_TRUE(turnUntil([&] { return machine->engine.dispatcher().jobs().size() == 1; }));
    primary->sendBytes(writes);
    EXPECT_TRUE(turnUntil([&] { return anyPostponed(); }));
    primary->close();
    EXPECT_TRUE(turnUntil([&] { return info("master_link_status") == "down"; }));
    EXPECT_EQ(run("GET last"), nil);
  }

  void expectBothWrites() const {
    EXPECT_EQ(run("SCARD set"), Integer(9));
    EXPECT_EQ(run("GET last"), Bulk("v"));
  }

  const std::string members = stream({"SADD set a b c d e f g h"});
  const std::string writes = stream({"SADD set new", "SET last v"});
  Wire reader = connect();
};

TEST_F(StreamBehindAJob, IsAppliedWhenTheJobEndsAndTheLinkResumesBehindIt) {
  while (machine->local.runSlice()) {
  }
  machine->local.advance(std::chrono::seconds(1));
  acceptLink();
  expectBothWrites();
  EXPECT_TRUE(psync.ends_with("\n" + std::to_string(1001 + members.size() + writes.size()) + "\r\n"))
      << psync;
}

TEST_F(StreamBehindAJob, IsAppliedByAPromotionAndStaysOutOfTheJobsReply) {
  EXPECT_EQ(run("REPLICAOF NO ONE"), ok);
  expectBothWrites();
  ASSERT_TRUE(turnUntil([&] { return readable(reader.socket()); }));
  EXPECT_EQ(reader.receive().items.size(), 8);
}

TEST_F(StreamBehindAJob, IsSavedByAShutdown) {
  machine->client.send("SHUTDOWN SAVE");
  ASSERT_TRUE(machine->stopped);
  boot();
  expectBothWrites();
}

class SlowStream : public SteppedServer {
 public:
  commands::Status takeASecond(commands::Call& call) {
    machine->local.advance(std::chrono::seconds(1));
    ++applied;
    return call.reply.ok();
  }

  int applied = 0;
};

TEST_F(SlowStream, IsAppliedOverManyTurns) {
  using namespace commands;
  static constexpr Command rows[] = {
      {"slow", method<&SlowStream::takeASecond>, Arity{2}, Write, noKeys, "", ""}};
  machine->engine.table().add(Group::Server, rows, static_cast<SlowStream*>(this));
  syncWith(snapshot());
  constexpr int count = 100;
  std::string requests;
  for (int i = 0; i < count; ++i) requests += encodeRequest({"SLOW", std::string(400, 'x')});
  primary->sendBytes(requests);

  int mostInATurn = 0;
  ASSERT_TRUE(eventually([&] {
    const int before = applied;
    turn->run();
    mostInATurn = std::max(mostInATurn, applied - before);
    return applied == count;
  }));
  EXPECT_LE(mostInATurn, count / 4);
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
