// The limits on clients, on a real server.

#include <gtest/gtest.h>
#include <sys/resource.h>

#include <string>

#include "tests/support/info.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {
namespace {

TEST(Limits, MaxclientsTurnsAwayOnlyTheOneTooMany) {
  const Server server({"--maxclients", "1"});
  SocketClient first = server.connect();
  EXPECT_EQ(server.connect().receiveUntilClosed(), "-ERR max number of clients reached\r\n");
  EXPECT_TRUE(infoComesToShow(first, "rejected_connections", "1"));
  EXPECT_EQ(first.run("CONFIG SET maxclients 2"), ok);
  EXPECT_EQ(server.connect().run("PING"), Simple("PONG"));
}

TEST(Limits, MaxclientsFitsTheLimitOnOpenFiles) {
  Process process(
      {"prlimit", "--nofile=40:100", dictumServerPath(), "--port", "0", "--unixsocket", "socket"});
  ASSERT_TRUE(process.comesToSay("Ready to accept"));
  EXPECT_TRUE(process.comesToSay("maxclients is lowered from 10000 to 68"));
  SocketClient client(process.folder() / "socket");
  EXPECT_EQ(client.run("CONFIG GET maxclients")[1], Bulk("68"));
  EXPECT_TRUE(client.run("CONFIG SET maxclients 69").text.ends_with("try with 68"));
}

TEST(Limits, ClientsWaitWhileThereAreNoDescriptors) {
  Server server;
  SocketClient first = server.connect();
  EXPECT_EQ(first.run("PING"), Simple("PONG"));
  const pid_t id = server.process().id();
  rlimit plenty{};
  ASSERT_EQ(::prlimit(id, RLIMIT_NOFILE, nullptr, &plenty), 0);
  const rlimit none{0, plenty.rlim_max};
  ASSERT_EQ(::prlimit(id, RLIMIT_NOFILE, &none, nullptr), 0);

  SocketClient second = server.connect();
  EXPECT_TRUE(server.process().comesToSay("Cannot accept connections for now"));
  EXPECT_EQ(first.run("PING"), Simple("PONG"));
  ASSERT_EQ(::prlimit(id, RLIMIT_NOFILE, &plenty, nullptr), 0);
  EXPECT_EQ(second.run("PING"), Simple("PONG"));
}

TEST(Limits, TooMuchInputClosesOnlyItsSender) {
  const Server server({"--client-query-buffer-limit", "1mb"});
  SocketClient sender = server.connect();
  std::string start = "*2\r\n$4\r\nECHO\r\n$2000000\r\n";
  start.resize((1 << 20) + 1, 'x');
  sender.sendBytes(start);
  EXPECT_EQ(sender.receiveUntilClosed(),
            "-ERR Protocol error: more input than client-query-buffer-limit\r\n");
  SocketClient other = server.connect();
  EXPECT_TRUE(infoComesToShow(other, "client_query_buffer_limit_disconnections", "1"));
}

TEST(Limits, ByDefaultASubscriberThatNeverReadsIsCutOff) {
  const Server server;
  SocketClient subscriber = server.connect();
  subscriber.run("SUBSCRIBE news");
  SocketClient publisher = server.connect();
  EXPECT_EQ(publisher.runWords({"EVAL", "for i = 1, 40 do redis.call('PUBLISH', 'news', ARGV[1]) end", "0",
                                std::string(1 << 20, 'x')}),
            nil);
  EXPECT_EQ(subscriber.receiveUntilClosed(), "");
  EXPECT_EQ(publisher.run("PUBLISH news x"), Integer(0));
  EXPECT_TRUE(infoComesToShow(publisher, "client_output_buffer_limit_disconnections", "1"));
}

TEST(Limits, TheTimeoutClosesAnIdleClient) {
  const Server server({"--timeout", "1"});
  EXPECT_EQ(server.connect().receiveUntilClosed(), "");
}

}  // namespace
}  // namespace dictum::test
