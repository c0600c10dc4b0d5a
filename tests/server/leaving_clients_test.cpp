// A long read whose client closes its socket, or only shuts its sending side. The test gives the job its
// slices.

#include <gtest/gtest.h>
#include <sys/socket.h>

#include <array>
#include <string>

#include "commands/core/jobs.hpp"
#include "tests/server/replication/stepped_server.hpp"
#include "tests/server/tls/tls_fixture.hpp"
#include "tests/support/info.hpp"

namespace dictum::test {
namespace {

class ReadOfALeavingClient : public SteppedServer {
 protected:
  ReadOfALeavingClient() {
    run("RPUSH list a b c d e f g h i j k l");
    machine->local.sliceEvery(2);
  }

  commands::Jobs& jobs() const { return machine->engine.dispatcher().jobs(); }
  bool aJobComesToStart() {
    return turnUntil([&] { return jobs().any(); });
  }
  /// The job gets no slice meanwhile, so it cannot just finish.
  bool readComesToEnd() {
    return turnUntil([&] { return !machine->engine.store().database(0).isPinned("list"); });
  }
};

TEST_F(ReadOfALeavingClient, EndsAtAPlainCloseAndItsLaterWritesStillRun) {
  Wire wire = connect();
  wire.sendBytes("LRANGE list 0 -1\r\nSET after 1\r\n");
  ASSERT_TRUE(aJobComesToStart());
  wire.close();
  EXPECT_TRUE(readComesToEnd());
  EXPECT_TRUE(turnUntil([&] { return machine->connections.size() == 0; }));
  EXPECT_EQ(run("EXISTS after"), Integer(1));
}

TEST_F(ReadOfALeavingClient, GoesOnIfItHasOnlyShutItsSide) {
  Wire wire = connect();
  wire.sendBytes("LRANGE list 0 -1\r\nPING\r\n");
  ::shutdown(wire.socket(), SHUT_WR);
  ASSERT_TRUE(turnUntil([&] { return readable(wire.socket()); }));
  EXPECT_EQ(jobs().size(), 1);
  ASSERT_TRUE(turnUntil([&] {
    machine->local.runSlice();
    return machine->connections.size() == 0;
  }));
  EXPECT_EQ(wire.receive(), (Bulks{"a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l"}));
  EXPECT_EQ(wire.receiveUntilClosed(), "+PONG\r\n");
}

TEST_F(ReadOfALeavingClient, EndsAtAResetThatFollowsTheProbe) {
  Wire wire = connect();
  wire.send("LRANGE list 0 -1");
  ::shutdown(wire.socket(), SHUT_WR);
  ASSERT_TRUE(turnUntil([&] { return readable(wire.socket()); }));
  // The unread byte makes this a reset.
  wire.close();
  EXPECT_TRUE(readComesToEnd());
}

TEST_F(ReadOfALeavingClient, EndsWithoutAProbeWhenAUnixSocketIsClosed) {
  std::array<int, 2> ends{};
  ASSERT_EQ(::socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends.data()), 0);
  machine->connections.adopt(server::Descriptor(ends[0]), {.descriptor = ends[0]});
  {
    const server::Descriptor own(ends[1]);
    const std::string request = "SORT list ALPHA\r\n";
    ASSERT_EQ(::send(own.get(), request.data(), request.size(), 0), request.size());
    ::shutdown(own.get(), SHUT_WR);
    ASSERT_TRUE(aJobComesToStart());
  }
  EXPECT_TRUE(readComesToEnd());
}

TEST_F(ReadOfALeavingClient, ThatHadBlockedIsAnsweredThoughItShutsItsSideMeanwhile) {
  Wire wire = connect();
  wire.send("BLMPOP 0 1 later LEFT COUNT 9");
  ASSERT_TRUE(turnUntil([&] { return machine->engine.dispatcher().blocked().size() == 1; }));
  machine->client.leaveJobsAlone();
  run("RPUSH later a b c d e f g h i");
  ::shutdown(wire.socket(), SHUT_WR);
  ASSERT_TRUE(eventually([&] { return turn->run(); }));
  ASSERT_TRUE(turnUntil([&] {
    machine->local.runSlice();
    return machine->connections.size() == 0;
  }));
  EXPECT_EQ(wire.receive().items.at(1).items.size(), 9);
}

class ReadOfALeavingTlsClient : public TlsFixture {};

TEST_F(ReadOfALeavingTlsClient, EndsAtACloseAndIsWholeAfterAShutSide) {
  const TlsNode server = start();
  constexpr int elements = 3000;
  Words push = {"RPUSH", "list"};
  push.resize(2 + elements, "element");
  TlsClient watcher = connect(server);
  ASSERT_EQ(watcher.runWords(push), Integer(elements));
  ASSERT_EQ(watcher.run("CONFIG SET slice-elements 1"), ok);

  TlsClient stayer = connect(server);
  stayer.send("LRANGE list 0 -1");
  stayer.socket().endSending();
  EXPECT_EQ(stayer.receive().items.size(), elements);

  // Nine million elements would take minutes at one a slice.
  std::string endless = "SORT_RO list BY nosort";
  for (int get = 0; get < elements; ++get) endless += " GET #";
  TlsClient leaver = connect(server);
  ASSERT_EQ(leaver.run("PING"), Simple("PONG"));
  leaver.send(endless);
  ASSERT_TRUE(infoComesToShow(watcher, "total_jobs", "2"));
  leaver.socket().close();
  EXPECT_TRUE(infoComesToShow(watcher, "current_jobs", "0"));
  EXPECT_EQ(watcher.run("INFO commandstats").text.find("sort_ro"), std::string::npos);
}

}  // namespace
}  // namespace dictum::test
