#include <gtest/gtest.h>

#include <string>

#include "tests/support/node.hpp"
#include "tests/support/text.hpp"
#include "tests/support/wire.hpp"

namespace dictum::test {

namespace {

/// The test plays the replica.
class Primary : public testing::Test {
 protected:
  /// Returns once the snapshot has started.
  Wire askForFullSync() {
    Wire wire = Wire::to(primary.port());
    EXPECT_EQ(wire.run("REPLCONF listening-port 7000 capa eof capa psync2"), ok);
    const Words answer = wordsOf(wire.run("PSYNC ? -1").text);
    EXPECT_EQ(answer.at(0), "FULLRESYNC");
    id = answer.at(1);
    start = std::stoull(answer.at(2));
    return wire;
  }

  static std::string receiveSnapshot(Wire& wire) {
    wire.receiveUntil("$EOF:");
    return wire.receiveUntil(wire.receiveUntil("\r\n"));
  }

  Wire attach() {
    Wire wire = askForFullSync();
    receiveSnapshot(wire);
    wire.send("REPLCONF ACK " + std::to_string(start));
    EXPECT_TRUE(eventually([&] { return contains(primary.info("slave0"), "online"); }));
    return wire;
  }

  Resp resume(Wire& wire, std::uint64_t offset) const {
    wire.run("REPLCONF capa psync2");
    return wire.runWords({"PSYNC", id, std::to_string(offset + 1)});
  }

  void writeMegabytes(int count) {
    const std::string value(std::size_t{1} << 20, 'v');
    for (int i = 0; i < count; ++i) ASSERT_EQ(primary.runWords({"SET", "k" + std::to_string(i), value}), ok);
  }

  Node primary{{"--rdbcompression", "no"}};
  std::string id;
  std::uint64_t start = 0;
};

TEST_F(Primary, HasNoBacklogUntilAReplicaComes) {
  primary.run("SET a 1");
  EXPECT_EQ(primary.run("ROLE"), (Array{Bulk("master"), Integer(0), emptyArray}));
  EXPECT_EQ(primary.info("repl_backlog_active"), "0");
  EXPECT_EQ(primary.info("mem_replication_backlog"), "0");
  const Wire wire = attach();
  EXPECT_EQ(primary.run("ROLE")[2], Array{(Bulks{"127.0.0.1", "7000", "0"})});
  EXPECT_TRUE(primary.info("slave0").starts_with("ip=127.0.0.1,port=7000,state=online,offset=0,lag="));
  EXPECT_TRUE(contains(primary.run("CLIENT LIST TYPE replica").text, "flags=S"));
  EXPECT_EQ(primary.run("CLIENT KILL TYPE normal"), Integer(0));
  EXPECT_EQ(primary.run("CLIENT KILL TYPE slave"), Integer(1));
  EXPECT_EQ(primary.info("connected_slaves"), "0");
}

TEST_F(Primary, SendsNothingBehindTheMarkUntilTheReplicaHasAcknowledged) {
  Wire wire = askForFullSync();
  primary.run("SET later 1");
  wire.receiveUntil("$EOF:");
  const std::string mark = wire.receiveUntil("\r\n");
  std::string transfer;
  while (!contains(transfer, mark)) transfer += wire.receiveSome();
  EXPECT_TRUE(transfer.ends_with(mark));
  EXPECT_FALSE(contains(transfer, "later"));
  EXPECT_EQ(primary.run("WAIT 1 1"), Integer(0));

  wire.send("REPLCONF ACK 0");
  EXPECT_EQ(wire.receive(), (Bulks{"SELECT", "0"}));
  EXPECT_EQ(wire.receive(), (Bulks{"SET", "later", "1"}));
}

TEST_F(Primary, GivesTheLengthFirstToAReplicaThatKnowsNoMarks) {
  writeMegabytes(3);
  Wire wire = Wire::to(primary.port());
  wire.send("SYNC");
  wire.receiveUntil("$");
  const std::string snapshot = wire.receiveBytes(std::stoul(wire.receiveUntil("\r\n")));
  const TemporaryFolder folder;
  writeFile(folder / "copy.rdb", snapshot);
  EXPECT_EQ(Process({"redis-check-rdb", folder / "copy.rdb"}).wait(), 0);

  primary.run("PUBLISH channel hello");
  EXPECT_EQ(wire.receive(), (Bulks{"SELECT", "0"}));
  EXPECT_EQ(wire.receive(), (Bulks{"PUBLISH", "channel", "hello"}));
}

TEST_F(Primary, ResumesFromAnyByteOfTheBacklog) {
  attach();
  primary.run("SET a 1");
  const std::string stream = encodeRequest({"SELECT", "0"}) + encodeRequest({"SET", "a", "1"});
  for (const std::size_t offset : {std::size_t{0}, std::size_t{7}, stream.size()}) {
    Wire wire = Wire::to(primary.port());
    EXPECT_EQ(resume(wire, offset), Simple("CONTINUE " + id));
    EXPECT_EQ(wire.receiveBytes(stream.size() - offset), stream.substr(offset));
  }
  Wire ahead = Wire::to(primary.port());
  EXPECT_TRUE(resume(ahead, stream.size() + 1).text.starts_with("FULLRESYNC"));
  writeMegabytes(2);
  ahead.close();
  ASSERT_TRUE(primary.comesToShow("connected_slaves", "0"));
  Wire behind = Wire::to(primary.port());
  EXPECT_TRUE(resume(behind, 0).text.starts_with("FULLRESYNC"));
  EXPECT_EQ(primary.info("sync_partial_ok"), "3");
  EXPECT_EQ(primary.info("sync_partial_err"), "2");
}

TEST_F(Primary, ForgetsItsIdWithItsBacklog) {
  primary.run("CONFIG SET repl-backlog-ttl 1");
  attach();
  ASSERT_TRUE(primary.comesToShow("repl_backlog_active", "0"));
  primary.run("SET unrecorded 1");
  Wire wire = Wire::to(primary.port());
  EXPECT_TRUE(resume(wire, 0).text.starts_with("FULLRESYNC"));
}

TEST_F(Primary, WaitCountsOnlyWhatAReplicaHasAcknowledged) {
  Wire wire = attach();
  primary.run("SET a 1");
  const std::uint64_t end = std::stoull(primary.info("master_repl_offset"));
  wire.send("REPLCONF ACK " + std::to_string(end - 1));
  EXPECT_EQ(primary.run("WAIT 1 20"), Integer(0));
  wire.receiveUntil(encodeRequest({"REPLCONF", "GETACK", "*"}));

  primary.send("WAIT 1 0");
  wire.send("REPLCONF ACK " + std::to_string(end) + " FACK 0");
  EXPECT_EQ(primary.receive(), Integer(1));
  EXPECT_EQ(primary.run("WAIT 2 1"), Integer(1));
  EXPECT_EQ(primary.run("WAITAOF 0 1 1"), (Array{Integer(0), Integer(0)}));
  primary.send("WAITAOF 0 1 0");
  wire.send("REPLCONF ACK " + std::to_string(end) + " FACK " + std::to_string(end));
  EXPECT_EQ(primary.receive(), (Array{Integer(0), Integer(1)}));
}

TEST_F(Primary, WaitAndWaitaofAnswerAtOnceInAScript) {
  Wire wire = attach();
  const std::string waiting = "EVAL \"return redis.call('WAIT', 2, 0)\" 0";
  primary.run("SET a 1");
  EXPECT_EQ(primary.run(waiting), Integer(0));
  wire.send("REPLCONF ACK " + primary.info("master_repl_offset"));
  ASSERT_EQ(primary.run("WAIT 1 0"), Integer(1));
  EXPECT_EQ(primary.run(waiting), Integer(1));
  EXPECT_EQ(primary.run("EVAL \"return redis.call('WAITAOF', 0, 1, 0)\" 0"), (Array{Integer(0), Integer(0)}));
}

TEST_F(Primary, AShutdownWaitsForAReplicaInEveryStageOfAFullSync) {
  primary.run("CONFIG SET repl-diskless-sync-delay 3600 shutdown-timeout 3600");
  Wire wire = Wire::to(primary.port());
  wire.run("REPLCONF capa eof");
  wire.send("PSYNC ? -1");
  ASSERT_TRUE(primary.comesToShow("connected_slaves", "1"));
  primary.run("SET last v");
  SocketClient admin = primary.server().connect();
  admin.send("SHUTDOWN");

  const std::string offset = wordsOf(wire.receive().text).at(2);
  EXPECT_TRUE(contains(receiveSnapshot(wire), "last"));
  EXPECT_EQ(primary.run("PING"), Simple("PONG"));
  wire.send("REPLCONF ACK " + offset);
  EXPECT_EQ(primary.server().process().wait(), 0);
}

TEST_F(Primary, AShutdownSendsTheWritesThatFollowASnapshot) {
  primary.run("CONFIG SET shutdown-timeout 3600");
  Wire wire = askForFullSync();
  primary.run("SET last v");
  const std::string end = primary.info("master_repl_offset");
  primary.send("SHUTDOWN");
  ASSERT_TRUE(primary.server().process().comesToSay("waits for the replicas"));
  receiveSnapshot(wire);
  wire.send("REPLCONF ACK " + std::to_string(start));
  wire.receiveUntil(encodeRequest({"SET", "last", "v"}));
  wire.send("REPLCONF ACK " + end);
  EXPECT_EQ(primary.server().process().wait(), 0);
}

TEST_F(Primary, AWaitThatHasTimedOutDoesNotEndALaterOne) {
  Wire wire = attach();
  SocketClient client = primary.server().connect();
  client.run("SET a 1");
  EXPECT_EQ(client.run("WAIT 1 1"), Integer(0));
  client.send("BLPOP list 0");
  ASSERT_TRUE(primary.comesToShow("blocked_clients", "1"));
  primary.run("SET b 1");
  wire.send("REPLCONF ACK " + primary.info("master_repl_offset"));
  EXPECT_EQ(primary.run("WAIT 1 0"), Integer(1));
  primary.run("RPUSH list x");
  EXPECT_EQ(client.receive(), (Bulks{"list", "x"}));
}

TEST_F(Primary, CutsOffAReplicaThatDoesNotRead) {
  primary.run("CONFIG SET client-output-buffer-limit 'replica 4mb 0 0'");
  const Wire wire = attach();
  writeMegabytes(24);
  EXPECT_TRUE(primary.comesToShow("client_output_buffer_limit_disconnections", "1"));
  EXPECT_EQ(primary.info("connected_slaves"), "0");
  EXPECT_LT(std::stoul(primary.info("repl_backlog_histlen")), std::size_t{2} << 20);
}

TEST_F(Primary, CutsOffAReplicaThatHoldsUpItsSnapshotAndGoesOnWriting) {
  writeMegabytes(40);
  primary.run("CONFIG SET client-output-buffer-limit 'replica 4mb 0 0' repl-timeout 3600");
  const Wire stuck = askForFullSync();
  for (int i = 0; i < 40; ++i) ASSERT_FALSE(primary.run("APPEND k" + std::to_string(i) + " x").isError());
  EXPECT_TRUE(primary.comesToShow("connected_slaves", "0"));
  Wire next = askForFullSync();
  EXPECT_GT(receiveSnapshot(next).size(), std::size_t{40} << 20);
}

TEST_F(Primary, KeepsToTheSlowPaceOfAFullSyncWhileWritesWaitForSomethingElse) {
  writeMegabytes(40);
  primary.run("SET moving v");
  primary.run("CONFIG SET client-output-buffer-limit 'replica 4mb 0 0' repl-timeout 3600");
  Wire slow = askForFullSync();
  const WireListener target;
  SocketClient migrating = primary.server().connect();
  migrating.send("MIGRATE 127.0.0.1 " + std::to_string(target.port()) + " moving 0 100000");
  Wire silent = target.accept();
  // Each of these takes a pass of the loop, in which a snapshot that hurries would get a slice.
  for (int pass = 0; pass < 100; ++pass) ASSERT_EQ(primary.run("BLPOP nothing 0.001"), nilArray);
  ASSERT_EQ(primary.info("connected_slaves"), "1");
  silent.close();
  EXPECT_TRUE(migrating.receive().isError());
  EXPECT_GT(receiveSnapshot(slow).size(), std::size_t{40} << 20);
}

TEST_F(Primary, ASlowReplicaWithinItsLimitMissesNothing) {
  Wire wire = attach();
  writeMegabytes(16);
  EXPECT_EQ(primary.info("mem_replication_backlog"), primary.info("repl_backlog_size"));
  EXPECT_GE(std::stoul(primary.info("mem_total_replication_buffers")),
            std::stoul(primary.info("repl_backlog_histlen")));
  EXPECT_EQ(wire.receive(), (Bulks{"SELECT", "0"}));
  for (int i = 0; i < 16; ++i)
    ASSERT_TRUE(wire.receive() == Bulks(Words{"SET", "k" + std::to_string(i), std::string(1 << 20, 'v')}));
}

TEST_F(Primary, ReplicasThatWaitTogetherShareASnapshot) {
  primary.run("CONFIG SET repl-diskless-sync-delay 3600 repl-diskless-sync-max-replicas 2");
  Wire first = Wire::to(primary.port());
  first.run("REPLCONF capa eof");
  first.send("PSYNC ? -1");
  EXPECT_EQ(first.receiveBytes(1), "\n");
  Wire second = askForFullSync();
  EXPECT_EQ(first.receive(), Simple("FULLRESYNC " + id + " 0"));
  EXPECT_EQ(first.receiveUntil("\r\n"), second.receiveUntil("\r\n"));
}

TEST_F(Primary, PingsAndThenDropsASilentReplica) {
  Wire wire = attach();
  primary.run("CONFIG SET repl-ping-replica-period 1");
  EXPECT_EQ(wire.receive(), Bulks{"PING"});
  primary.run("CLIENT PAUSE 100000 WRITE");
  const std::string offset = primary.info("master_repl_offset");
  primary.run("CONFIG SET repl-timeout 1");
  wire.receiveUntilClosed();
  EXPECT_EQ(primary.info("master_repl_offset"), offset);
  primary.run("CLIENT UNPAUSE");
}

TEST_F(Primary, DropsAReplicaThatSendsACommand) {
  Wire wire = attach();
  wire.send("SET a 1");
  EXPECT_EQ(wire.receiveUntilClosed(), "");
  Wire eager = Wire::to(primary.port());
  eager.sendBytes("SYNC\r\nSET a 1\r\n");
  eager.receiveUntilClosed();
  EXPECT_EQ(primary.run("EXISTS a"), Integer(0));
}

TEST_F(Primary, RefusesWritesWithoutEnoughReplicas) {
  primary.run("CONFIG SET min-replicas-to-write 1");
  const Error refusal("NOREPLICAS Not enough good replicas to write.");
  EXPECT_EQ(primary.run("SET a 1"), refusal);
  EXPECT_EQ(primary.run("GET a"), nil);
  const Wire wire = attach();
  EXPECT_EQ(primary.run("SET a 1"), ok);
  primary.run("CONFIG SET min-replicas-max-lag 1");
  EXPECT_TRUE(eventually([&] { return primary.run("DEL none") == refusal; }));
  EXPECT_EQ(primary.info("min_slaves_good_slaves"), "0");
}

TEST_F(Primary, RefusesBadRequestsAsRedisDoes) {
  Node redis({}, Server::Kind::Redis70);
  for (const char* request :
       {"PSYNC a b", "REPLCONF", "REPLCONF a", "REPLCONF a b", "REPLCONF listening-port x",
        "REPLCONF rdb-only 2", "REPLCONF rdb-filter-only keys", "REPLCONF capa unknown", "REPLICAOF a b",
        "REPLICAOF a 65536", "SLAVEOF NO ONE", "WAIT a 1", "WAIT 1 -1", "WAIT 1 a", "WAIT -1 0"})
    EXPECT_EQ(primary.run(request), redis.run(request)) << request;
  for (const char* request : {"MULTI", "WAIT 1 0", "EXEC", "MULTI", "SYNC", "EXEC"})
    EXPECT_EQ(primary.run(request), redis.run(request)) << request;
  EXPECT_TRUE(primary.run("REPLCONF ip-address a,port=1").isError());
  EXPECT_TRUE(primary.run("REPLICAOF 'a b' 1").isError());
  EXPECT_TRUE(primary.run("WAITAOF 1 0 0").isError());
}

TEST_F(Primary, AWatcherGetsTheStreamWithoutTheKeys) {
  const Wire replica = attach();
  primary.run("SET earlier 1");
  Wire wire = Wire::to(primary.port());
  ASSERT_EQ(wire.run("REPLCONF capa eof rdb-filter-only ''"), ok);
  wire.send("SYNC");
  wire.receiveUntil("REDIS");
  primary.run("SET later 1");
  const std::string received = wire.receiveUntil("later");
  EXPECT_NE(received.find("SELECT"), std::string::npos);
  EXPECT_EQ(received.find("earlier"), std::string::npos);
}

TEST_F(Primary, RedisCliTakesBackups) {
  primary.run("SET greeting hello");
  primary.runWords({"FUNCTION", "LOAD", "#!lua name=kept\nredis.register_function('f', function() end)"});
  for (const std::string option : {"--rdb", "--functions-rdb"}) {
    const TemporaryFolder folder;
    Process cli({"redis-cli", "-p", std::to_string(primary.port()), option, folder / "dump.rdb"});
    ASSERT_EQ(cli.wait(), 0) << cli.output();
    Node redis({"--dir", folder.path()}, Server::Kind::Redis70);
    EXPECT_EQ(redis.run("GET greeting"), option == "--rdb" ? Bulk("hello") : nil);
    EXPECT_EQ(redis.run("FCALL f 0"), nil);
  }
  EXPECT_EQ(primary.info("repl_backlog_active"), "0");
}

}  // namespace

}  // namespace dictum::test
