// Who is let in and who is put out, with made-up peers and a clock that the test moves.

#include "server/network/connections.hpp"

#include <gtest/gtest.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <array>
#include <string>

#include "commands/access/access.hpp"
#include "commands/engine.hpp"
#include "server/config/exposure.hpp"
#include "server/network/turn.hpp"
#include "server/system/tcp.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {
namespace {

using server::Descriptor;

class Connections : public CommandTest {
 protected:
  /// Returns the client's end of a new connection, whose socket holds few replies.
  Descriptor arrive(bool local = true) {
    std::array<int, 2> ends{};
    server::orThrow(::socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends.data()), "socketpair");
    const int bytes = 16 << 10;
    ::setsockopt(ends[0], SOL_SOCKET, SO_SNDBUF, &bytes, sizeof bytes);
    connections.adopt(Descriptor(ends[0]), {.address = "made-up:1", .local = local});
    return Descriptor(ends[1]);
  }

  void serve() {
    for (int turns = 0; turns < 100 && turn.run(); ++turns) {
    }
  }

  void send(const Descriptor& end, const std::string& bytes) {
    ::send(end.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    serve();
  }

  std::string drain(const Descriptor& end) {
    std::string all;
    std::array<char, 65536> chunk{};
    for (ssize_t got = 0; (got = ::read(end.get(), chunk.data(), chunk.size())) > 0; serve())
      all.append(chunk.data(), got);
    return all;
  }

  void pass(std::chrono::milliseconds time) {
    advance(time);
    connections.limits().sweep();
    serve();
  }

  std::size_t connected() { return engine().clients().all().size() - 1; }

  server::Settings settings;
  server::Logger log{"", server::LogLevel::Nothing};
  server::Connections connections{settings, engine().dispatcher(), engine().clients(),
                                  std::make_unique<server::PlainTransport>(), log};
  server::Turn turn{connections, engine().table(), engine().dispatcher(), engine().clients(), settings};
};

TEST_F(Connections, ProtectedModeTurnsAwayOtherMachinesWhileThereIsNoPassword) {
  EXPECT_TRUE(drain(arrive(false)).starts_with("-DENIED "));
  EXPECT_EQ(connected(), 0);
  const Descriptor local = arrive();
  settings.password = commands::Passwords("secret");
  const Descriptor withPassword = arrive(false);
  settings.password = {};
  settings.protectedMode = false;
  const Descriptor unprotected = arrive(false);
  EXPECT_EQ(connected(), 3);
}

TEST_F(Connections, TheTimeoutSparesThoseThatWaitOrAreStillSending) {
  settings.idleTimeout = 10;
  const std::array ends{arrive(), arrive(), arrive(), arrive()};
  send(ends[0], "SUBSCRIBE news\r\n");
  send(ends[1], "BLPOP list 0\r\n");
  pass(10s);
  EXPECT_EQ(connected(), 4);
  send(ends[2], "PI");
  pass(1s);
  EXPECT_EQ(connected(), 3);
  send(ends[2], "NG\r\n");
  EXPECT_EQ(drain(ends[2]), "+PONG\r\n");
  pass(1h);
  EXPECT_EQ(connected(), 2);
}

TEST_F(Connections, TheSoftLimitCountsOnlyTimeWithoutABreak) {
  engine().clients().setOutputLimits({.subscriber = {.soft = 100'000, .softSeconds = 10}});
  const Descriptor subscriber = arrive();
  send(subscriber, "SUBSCRIBE news\r\n");
  const auto fallBehind = [&] {
    runWords({"PUBLISH", "news", std::string(500'000, 'x')});
    serve();
    pass(10s);
  };
  fallBehind();
  EXPECT_GT(drain(subscriber).size(), 500'000);
  fallBehind();
  EXPECT_EQ(connected(), 1);
  pass(1s);
  EXPECT_EQ(connected(), 0);
  EXPECT_EQ(connections.counters().outputOverflows, 1);
}

TEST_F(Connections, ANormalClientHasNoOutputLimitUnlessOneIsSet) {
  run("SETRANGE k 500000 x");
  const Descriptor reader = arrive();
  send(reader, "GET k\r\n");
  pass(1h);
  EXPECT_EQ(connected(), 1);
  engine().clients().setOutputLimits({.normal = {.hard = 600'000}});
  send(reader, "GET k\r\n");
  EXPECT_EQ(connected(), 0);
}

TEST_F(Connections, NothingPilesUpForAClientThatHasNotLoggedIn) {
  engine().access().setPassword("secret");
  std::string requests;
  for (int request = 0; request < 2000; ++request) requests += "PING\r\n";
  const Descriptor neverReads = arrive();
  for (int round = 0; round < 20; ++round) send(neverReads, requests);
  EXPECT_EQ(connected(), 0);

  run("CLIENT PAUSE 1000");
  const Descriptor paused = arrive();
  send(paused, "AUTH wrong\r\n");
  for (int round = 0; round < 100; ++round) send(paused, requests);
  EXPECT_EQ(drain(paused), "-ERR Protocol error: too much input before logging in\r\n");
}

TEST(Keepalive, FollowsItsOption) {
  const auto silenceFor = [](std::int64_t seconds) {
    const Descriptor socket(::socket(AF_INET, SOCK_STREAM, 0));
    server::tuneTcp(socket.get(), seconds);
    int on = 0;
    int silence = 0;
    socklen_t size = sizeof on;
    ::getsockopt(socket.get(), SOL_SOCKET, SO_KEEPALIVE, &on, &size);
    ::getsockopt(socket.get(), IPPROTO_TCP, TCP_KEEPIDLE, &silence, &size);
    return on * silence;
  };
  EXPECT_EQ(silenceFor(0), 0);
  EXPECT_EQ(silenceFor(60), 60);
  EXPECT_EQ(silenceFor(100'000), 32767);
}

TEST(Exposure, ATlsPortIsOpenUnlessItAsksForCertificates) {
  server::Settings settings{.bind = {"*"}, .port = 0, .protectedMode = false};
  settings.tlsPort = 6379;
  EXPECT_FALSE(server::isOpenToAnyone(settings));
  settings.tlsAuthClients = server::ClientCertificates::Optional;
  EXPECT_TRUE(server::isOpenToAnyone(settings));
}

TEST(Exposure, TakesAnOpenAddressAndNeitherGuard) {
  EXPECT_TRUE(server::isOpenToAnyone({.bind = {"127.0.0.1", "*"}, .protectedMode = false}));
  EXPECT_TRUE(server::isOpenToAnyone({.bind = {"127.example"}, .protectedMode = false}));
  EXPECT_FALSE(server::isOpenToAnyone({.protectedMode = false}));
  EXPECT_FALSE(server::isOpenToAnyone({.bind = {"*"}}));
  server::Settings withPassword{.bind = {"*"}, .protectedMode = false};
  withPassword.password = commands::Passwords("secret");
  EXPECT_FALSE(server::isOpenToAnyone(withPassword));
}

}  // namespace
}  // namespace dictum::test
