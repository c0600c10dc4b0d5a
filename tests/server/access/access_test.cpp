// Passwords and renamed commands, on a real server.

#include <gtest/gtest.h>

#include <string>

#include "tests/support/process.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {
namespace {

TEST(Access, LargeRequestsMayFollowALoginInOnePipeline) {
  const Server server({"--requirepass", "secret"});
  const std::string value(100'000, 'v');
  for (const std::string login : {"AUTH secret", "HELLO 2 AUTH default secret"}) {
    SocketClient client = server.connect();
    client.sendBytes("GET k\r\n" + encodeRequest(wordsOf(login)) + encodeRequest({"SET", "k", value}) +
                     encodeRequest(wordsOf("EXISTS k k k k k k k k k k k")) + "RESET\r\nGET k\r\n");
    EXPECT_TRUE(client.receive().text.starts_with("NOAUTH"));
    EXPECT_FALSE(client.receive().isError());
    EXPECT_EQ(client.receive(), ok);
    EXPECT_EQ(client.receive(), Integer(11));
    EXPECT_EQ(client.receive(), Simple("RESET"));
    EXPECT_TRUE(client.receive().text.starts_with("NOAUTH"));
  }
}

TEST(Access, AnswersAsRedisDoesBeforeALogin) {
  const Server dictum({"--requirepass", "secret"});
  const Server redis({"--requirepass", "secret"}, Server::Kind::Redis70);
  const auto answer = [](const Server& server, const std::string& bytes) {
    SocketClient client = server.connect();
    client.sendBytes(bytes);
    return client.receiveUntilClosed();
  };
  for (const std::string& bytes : Words{
           "*11\r\n",
           "*2\r\n$4\r\nAUTH\r\n$16385\r\n",
           "AUTH wrong\r\n*1\r\n$16385\r\n",
           encodeRequest({"AUTH", std::string(16384, 'x')}) + encodeRequest(Words(10, "DEL")) + "QUIT\r\n",
           "NONSENSE\r\nGET\r\nMULTI\r\nEXEC\r\nQUIT\r\n",
           "AUTH a b c\r\nHELLO 4\r\nAUTH secret\r\nACL WHOAMI\r\nQUIT\r\n",
       })
    EXPECT_EQ(answer(dictum, bytes), answer(redis, bytes)) << bytes.substr(0, 40);
}

TEST(Access, ConfigSetChangesThePasswordAndLogsNone) {
  Server server({"--loglevel", "debug"});
  SocketClient admin = server.connect();
  EXPECT_EQ(admin.run("CONFIG SET requirepass secret"), ok);
  SocketClient guest = server.connect();
  EXPECT_TRUE(guest.run("PING").isError());
  EXPECT_TRUE(guest.run("AUTH secret-not").isError());
  EXPECT_EQ(guest.run("AUTH secret"), ok);
  EXPECT_EQ(admin.run("CONFIG SET requirepass \"\""), ok);
  EXPECT_EQ(server.connect().run("PING"), Simple("PONG"));
  EXPECT_FALSE(contains(server.process().output(), "secret"));
}

TEST(Access, ARenamedCommandAnswersToItsNewNameAlone) {
  const std::string hidden(80, 'z');
  Server server({"--rename-command", "CONFIG", hidden, "--rename-command", "flushall", "", "--rename-command",
                 "VADD", ""});
  SocketClient client = server.connect();
  EXPECT_EQ(client.run(hidden + " GET hz"), (Bulks{"hz", "10"}));
  for (const char* request : {"CONFIG GET hz", "FLUSHALL"})
    EXPECT_TRUE(client.run(request).text.starts_with("ERR unknown command")) << request;
  EXPECT_TRUE(client.run("EVAL \"return redis.call('FLUSHALL')\" 0").isError());
  EXPECT_EQ(client.run("COMMAND LIST FILTERBY PATTERN config*"), emptyArray);
  EXPECT_TRUE(contains(server.process().output(), "Dictum has no VADD"));
}

TEST(Access, ARenamingThatCannotBeDoneStopsStartUp) {
  for (const Words& names : {Words{"flushal", ""}, Words{"config|set", ""}, Words{"get", "SET"}}) {
    Process process({dictumServerPath(), "--port", "0", "--unixsocket", "socket", "--rename-command",
                     names[0], names[1]});
    EXPECT_EQ(process.wait(), 1);
    EXPECT_TRUE(contains(process.output(), "command line: rename-command: ")) << names[0];
  }
}

}  // namespace
}  // namespace dictum::test
