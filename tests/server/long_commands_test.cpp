// Jobs in a real server: their replies on a socket, and clients, barriers and files beside them.

#include <gtest/gtest.h>

#include <csignal>
#include <optional>
#include <string>

#include "tests/support/info.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {
namespace {

constexpr int memberCount = 6000;

/// The set `big`, whose members come to some 600 KB, with a job yielding every few of them.
void makeBigSet(Endpoint& client) {
  Words request = {"SADD", "big"};
  for (int number = 0; number < memberCount; ++number)
    request.push_back(std::string(100, 'm') + std::to_string(number));
  ASSERT_EQ(client.runWords(request), Integer(memberCount));
  ASSERT_EQ(client.run("CONFIG SET slice-elements 5"), ok);
}

bool aJobComesToStart(Endpoint& client) { return infoComesToShow(client, "total_jobs", "1"); }

TEST(JobsInAServer, RepliesKeepTheirOrderAndReachAClientThatHasShutItsSide) {
  const Server server;
  SocketClient client = server.connect();
  makeBigSet(client);
  client.sendBytes("SMEMBERS big\r\nSREM big nobody\r\nSUNION big big\r\nPING\r\n");
  client.endSending();
  EXPECT_EQ(client.receive().items.size(), memberCount);
  EXPECT_EQ(client.receive(), Integer(0));
  EXPECT_EQ(client.receive().items.size(), memberCount);
  EXPECT_EQ(client.receiveUntilClosed(), "+PONG\r\n");
}

TEST(JobsInAServer, TheWritesOfAClientThatLeavesTakeEffect) {
  const Server server;
  SocketClient client = server.connect();
  makeBigSet(client);
  // The unread reply makes its leaving a reset.
  server.connect().sendBytes("PING\r\nSUNIONSTORE copy big\r\nSMEMBERS big\r\nSET last 1\r\n");
  ASSERT_TRUE(eventually([&] { return client.run("EXISTS last") == Integer(1); }));
  EXPECT_EQ(client.run("SCARD copy"), Integer(memberCount));
  EXPECT_TRUE(infoComesToShow(client, "connected_clients", "1"));
  EXPECT_TRUE(infoComesToShow(client, "current_jobs", "0"));
}

TEST(JobsInAServer, AClientThatDoesNotReadHoldsNoKey) {
  const Server server;
  SocketClient client = server.connect();
  makeBigSet(client);
  client.run("CONFIG SET slice-elements 0");
  SocketClient slow = server.connect();
  constexpr int requests = 20;
  for (int sent = 0; sent < requests; ++sent) slow.send("SMEMBERS big");
  ASSERT_TRUE(infoComesToShow(client, "total_jobs", std::to_string(requests)));
  EXPECT_EQ(client.run("DEL big"), Integer(1));
  for (int read = 0; read < requests; ++read) EXPECT_EQ(slow.receive().items.size(), memberCount);
}

TEST(JobsInAServer, ABarrierComesAfterAWriteThatHasBegun) {
  for (const std::string_view barrier : {"CLIENT PAUSE 100000 WRITE", "CLIENT KILL TYPE normal"}) {
    const Server server;
    SocketClient client = server.connect();
    makeBigSet(client);
    SocketClient storer = server.connect();
    storer.send("SUNIONSTORE copy big big");
    ASSERT_TRUE(aJobComesToStart(client));
    EXPECT_FALSE(client.run(barrier).isError());
    EXPECT_EQ(client.run("SCARD copy"), Integer(memberCount)) << barrier;
    EXPECT_EQ(storer.receive(), Integer(memberCount));
  }
}

TEST(JobsInAServer, AShutdownSavesAllWritesThatHaveArrived) {
  for (const bool bySignal : {false, true}) {
    const TemporaryFolder folder;
    const Words arguments = {"--dir", folder.path(), "--appendonly", "yes"};
    std::optional<Server> server(std::in_place, arguments);
    SocketClient client = server->connect();
    makeBigSet(client);
    const SocketClient other = server->connect();
    other.sendBytes("SMEMBERS big\r\nSUNIONSTORE copy big\r\nSET last 1\r\n");
    ASSERT_TRUE(eventually([&] { return infoField(client, "total_jobs") != "0"; }));
    if (bySignal)
      server->process().signal(SIGTERM);
    else
      client.send("SHUTDOWN");
    ASSERT_EQ(server->process().wait(), 0);
    server.emplace(arguments);
    EXPECT_EQ(server->connect().run("EXISTS big copy last"), Integer(3));
  }
}

TEST(JobsInAServer, ALargeEffectReachesTheAofAndAReplica) {
  const TemporaryFolder folder;
  const Words arguments = {"--dir", folder.path(), "--appendonly", "yes", "--appendfsync", "always"};
  std::optional<Server> primary(std::in_place, arguments);
  const Server replica({"--replicaof", "127.0.0.1", std::to_string(primary->port())});
  SocketClient client = primary->connect();
  makeBigSet(client);
  EXPECT_EQ(client.run("WAIT 1 0"), Integer(1));
  EXPECT_EQ(client.run("SPOP big 5500").items.size(), 5500);
  const Resp left = client.run("SMEMBERS big").sorted();
  EXPECT_EQ(client.run("WAIT 1 0"), Integer(1));
  EXPECT_TRUE(replica.connect().run("SMEMBERS big").sorted() == left);
  primary->crash();
  primary.emplace(arguments);
  EXPECT_TRUE(primary->connect().run("SMEMBERS big").sorted() == left);
}

}  // namespace
}  // namespace dictum::test
