// TLS with the server's parts in this process, where a test decides when they run and when a second passes.

#include <fcntl.h>
#include <gtest/gtest.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <memory>
#include <string>
#include <vector>

#include "commands/engine.hpp"
#include "server/network/handshakes.hpp"
#include "server/network/turn.hpp"
#include "tests/server/tls/tls_fixture.hpp"
#include "tests/support/local_engine.hpp"

namespace dictum::test {

namespace {

class SteppedTls : public TlsFixture {
 protected:
  SteppedTls() {
    listener.listen();
    client.serve = [this] { serve(); };
  }

  server::Settings settingsWithTls() const {
    server::Settings made;
    made.tlsPort = listener.port();
    made.tlsCertFile = serverIdentity.certificateFile;
    made.tlsKeyFile = serverIdentity.keyFile;
    made.tlsCaCertFile = authority.certificateFile();
    return made;
  }

  void accept(bool isLocal = true) {
    server::Descriptor socket(::dup(listener.accept().descriptor()));
    ::fcntl(socket.get(), F_SETFL, O_NONBLOCK);
    const commands::Peer peer{.descriptor = socket.get(), .tls = true, .local = isLocal};
    handshakes.start(std::move(socket), peer);
    handshakes.makeRoom();
  }

  TlsClient arrive(bool isLocal = true) {
    TlsClient secure(listener.port(), client);
    accept(isLocal);
    return secure;
  }

  void serve() {
    do handshakes.advance();
    while (turn.run() || turn.pending() || handshakes.behind());
  }

  void passSeconds(int seconds) {
    while (seconds-- > 0) {
      handshakes.everySecond();
      connections.limits().sweep();
      serve();
    }
  }

  static bool isReadable(const Socket& socket) {
    pollfd watched{socket.descriptor(), POLLIN, 0};
    return ::poll(&watched, 1, 0) == 1;
  }

  static bool hasBeenClosed(const Socket& socket) {
    for (std::string bytes; isReadable(socket);)
      if (!socket.receiveInto(bytes)) return true;
    return false;
  }

  Socket listener = Socket::onFreePort();
  server::Settings settings = settingsWithTls();
  server::Logger logger{"", server::LogLevel::Nothing};
  LocalEngine local;
  commands::Engine& engine = local.engine();
  server::Connections connections{settings, engine.dispatcher(), engine.clients(),
                                  std::make_unique<server::PlainTransport>(), logger};
  server::Handshakes handshakes{settings, connections, logger};
  server::Turn turn{connections, engine.table(), engine.dispatcher(), engine.clients(), settings};
};

TEST_F(SteppedTls, AHandshakeMayTakeTenSecondsHoweverItTrickles) {
  const Socket silent = Socket::to(listener.port());
  accept();
  TlsClient halfway = arrive();
  const Socket trickling = Socket::to(listener.port());
  accept();
  ASSERT_FALSE(trickling.send("\x16\x03\x01\x01"));
  serve();
  for (int second = 0; second < 10; ++second) {
    passSeconds(1);
    ASSERT_FALSE(trickling.send("x"));
    serve();
  }
  const std::vector<const Socket*> sockets{&silent, &halfway.socket(), &trickling};
  for (const Socket* socket : sockets) EXPECT_FALSE(hasBeenClosed(*socket));
  passSeconds(1);
  for (const Socket* socket : sockets) EXPECT_TRUE(eventually([&] { return hasBeenClosed(*socket); }));
}

TEST_F(SteppedTls, TheTimeThatAPeerWaitsForTheServerDoesNotCount) {
  TlsClient secure = arrive();
  for (int second = 0; second < 100; ++second) handshakes.everySecond();
  EXPECT_EQ(secure.run("PING"), Simple("PONG"));
}

TEST_F(SteppedTls, AClientMayIdleBetweenRecordsButNotWithinOne) {
  TlsClient idle = arrive();
  ASSERT_EQ(idle.run("PING"), Simple("PONG"));
  // Within the header, just after it, and within the body.
  for (const std::size_t cut : {2, 5, 9}) {
    TlsClient stalled = arrive();
    ASSERT_EQ(stalled.run("PING"), Simple("PONG"));
    stalled.sendRaw(stalled.encrypt("PING\r\n").substr(0, cut));
    serve();
    passSeconds(60);
    EXPECT_EQ(connections.size(), 2) << cut;
    passSeconds(1);
    EXPECT_EQ(connections.size(), 1) << cut;
  }
  EXPECT_EQ(idle.run("PING"), Simple("PONG"));
}

TEST_F(SteppedTls, ABurstOfHandshakesIsSpreadOverTurns) {
  for (const int perCycle : {1, 3, 1000}) {
    settings.maxNewTlsConnectionsPerCycle = perCycle;
    std::vector<TlsClient> burst;
    while (std::ssize(burst) < std::min(perCycle + 2, 24)) burst.push_back(arrive());
    handshakes.advance();
    const auto answered =
        std::ranges::count_if(burst, [](TlsClient& one) { return isReadable(one.socket()); });
    // No machine does 24 handshakes in a millisecond.
    EXPECT_GE(answered, 1);
    EXPECT_LE(answered, std::min(perCycle, 23));
    EXPECT_TRUE(handshakes.behind());
    for (TlsClient& secure : burst) EXPECT_EQ(secure.run("PING"), Simple("PONG"));
  }
}

TEST_F(SteppedTls, TheFirstOfABurstDoesNotWaitForTheRest) {
  client.serve = [] {};
  std::vector<TlsClient> burst;
  while (burst.size() < 8) burst.push_back(arrive());
  handshakes.advance();
  burst.front().send("PING");
  handshakes.advance();
  EXPECT_EQ(connections.size(), 1);
  EXPECT_FALSE(isReadable(burst.back().socket()));
}

TEST_F(SteppedTls, HandshakesThatAreUnderWayDoNotKeepANewOneOut) {
  client.serve = [] {};
  std::vector<TlsClient> underWay;
  while (underWay.size() < 10) underWay.push_back(arrive());
  serve();
  for (TlsClient& secure : underWay) secure.send("PING");
  TlsClient newcomer = arrive();
  do handshakes.advance();
  while (handshakes.behind() && !isReadable(newcomer.socket()));
  EXPECT_LT(connections.size(), underWay.size());
}

TEST_F(SteppedTls, AHandshakeMustMeetTheOptionsThatHoldAtItsEnd) {
  const auto reload = [&] { connections.tls().use(connections.tls().load(settings)); };
  const auto passesAfter = [&](const auto& change) {
    TlsClient halfway = arrive();
    serve();
    change();
    reload();
    halfway.send("PING");
    const std::size_t before = connections.size();
    handshakes.advance();
    return connections.size() > before;
  };
  EXPECT_TRUE(passesAfter([] {}));
  const Authority other;
  EXPECT_FALSE(passesAfter([&] { settings.tlsCaCertFile = other.certificateFile(); }));

  client.identity.reset();
  settings.tlsAuthClients = server::ClientCertificates::NotAsked;
  reload();
  EXPECT_TRUE(passesAfter([&] { settings.tlsAuthClients = server::ClientCertificates::Optional; }));
  EXPECT_FALSE(passesAfter([&] { settings.tlsAuthClients = server::ClientCertificates::Required; }));
}

TEST_F(SteppedTls, StalledHandshakesGiveWayToNewOnes) {
  settings.maxClients = 2;
  std::vector<Socket> silent;
  while (silent.size() < 20) {
    silent.push_back(Socket::to(listener.port()));
    accept();
  }
  EXPECT_EQ(arrive().run("PING"), Simple("PONG"));
  EXPECT_TRUE(eventually([&] { return std::ranges::count_if(silent, hasBeenClosed) == 15; }));
}

TEST_F(SteppedTls, ProtectedModeRefusesOtherMachinesOverTls) {
  TlsClient remote = arrive(false);
  remote.send("SET k v");
  EXPECT_TRUE(remote.receiveUntilClosed().starts_with("-DENIED "));
  EXPECT_EQ(arrive().run("EXISTS k"), Integer(0));
}

TEST_F(SteppedTls, AnIdleConnectionHoldsNoBuffer) {
  TlsClient secure = arrive();
  ASSERT_EQ(secure.run("PING"), Simple("PONG"));
  const server::Connection& connection = *connections.of(*engine.clients().all().rbegin()->second);
  EXPECT_EQ(connection.input.capacity() + connection.output.capacity() + connection.tls->unsent().capacity(),
            0);
}

TEST_F(SteppedTls, UnsentCiphertextCountsTowardsMaxmemoryClients) {
  TlsClient secure = arrive();
  ASSERT_EQ(secure.run("SETRANGE k 19999999 x"), Integer(20'000'000));
  const server::Connection& connection = *connections.of(*engine.clients().all().rbegin()->second);
  // So that the socket takes less than a turn offers.
  const int room = 16 << 10;
  ASSERT_EQ(::setsockopt(connection.socket.get(), SOL_SOCKET, SO_SNDBUF, &room, sizeof room), 0);
  secure.send("GET k");
  serve();
  ASSERT_GT(connection.tls->unsent().size(), 0);
  settings.maxClientMemory = static_cast<std::int64_t>(connection.outputSize());
  connections.limits().evict();
  EXPECT_EQ(connections.counters().evicted, 1);
}

TEST_F(SteppedTls, ABarrierFirstRunsWhatADelayedClientHasSent) {
  TlsClient writer = arrive();
  TlsClient admin = arrive();
  ASSERT_EQ(admin.run("PING"), Simple("PONG"));
  const std::string id = std::to_string(writer.run("CLIENT ID").integer());
  engine.dispatcher().pause().set(commands::Pause::Purpose::Aof, commands::Pause::Scope::Writes);
  writer.send("INCR n");
  serve();
  // These stay in the kernel, still encrypted.
  writer.send("INCR n");
  writer.sendRaw(writer.closeNotify());
  serve();
  EXPECT_EQ(admin.run("EXISTS n"), Integer(0));
  EXPECT_EQ(admin.run("CLIENT KILL ID " + id), Integer(1));
  EXPECT_EQ(admin.run("GET n"), Bulk("2"));
}

}  // namespace

}  // namespace dictum::test
