#include <gtest/gtest.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <array>
#include <csignal>
#include <string>
#include <vector>

#include "server/system/descriptor.hpp"
#include "tests/support/process.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

namespace {

bool fileExists(const std::string& path) { return ::access(path.c_str(), F_OK) == 0; }

}  // namespace

TEST(Lifecycle, SignalsStopItCleanly) {
  for (const int number : {SIGTERM, SIGINT}) {
    Server server;
    EXPECT_TRUE(contains(server.process().output(), "Ready to accept connections tcp\n"));
    server.process().signal(number);
    EXPECT_EQ(server.process().wait(), 0);
  }
}

TEST(Lifecycle, ShutdownSendsTheEarlierRepliesAndConfirmsNothingLater) {
  Server server;
  auto client = server.connect();
  EXPECT_EQ(client.run("SHUTDOWN ABORT"), Error("ERR No shutdown in progress."));
  EXPECT_EQ(client.run("SHUTDOWN SAVE NOSAVE"), syntaxError);
  client.sendBytes("PING\r\nSHUTDOWN NOSAVE NOW\r\nSET k v\r\n");
  EXPECT_EQ(client.receiveUntilClosed(), "+PONG\r\n");
  EXPECT_EQ(server.process().wait(), 0);
}

TEST(Lifecycle, ADaemonKeepsItsFilesInDirAndRemovesThem) {
  const TemporaryFolder dir;
  Process starter({dictumServerPath(), "--daemonize", "yes", "--dir", dir.path(), "--port", "0",
                   "--unixsocket", "socket", "--unixsocketperm", "600", "--pidfile", "pid", "--logfile",
                   "log"});
  ASSERT_EQ(starter.wait(), 0) << starter.output();

  SocketClient client(dir / "socket");
  EXPECT_TRUE(contains(client.run("INFO server").text,
                       "process_id:" + std::to_string(std::stoi(readFile(dir / "pid")))));
  struct stat status{};
  ::stat((dir / "socket").c_str(), &status);
  EXPECT_EQ(status.st_mode & 0777U, 0600U);
  EXPECT_TRUE(contains(readFile(dir / "log"), "Ready to accept connections unix\n"));
  EXPECT_FALSE(contains(readFile(dir / "log"), "Ready to accept connections tcp"));

  client.send("SHUTDOWN");
  EXPECT_TRUE(eventually([&] { return !fileExists(dir / "pid") && !fileExists(dir / "socket"); }));
}

TEST(Lifecycle, SystemdHearsWhenItIsReadyAndWhenItStops) {
  const TemporaryFolder dir;
  const server::Descriptor systemd(::socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  sockaddr_un address{.sun_family = AF_UNIX};
  (dir / "notify").copy(address.sun_path, sizeof address.sun_path - 1);
  ASSERT_EQ(::bind(systemd.get(), reinterpret_cast<sockaddr*>(&address), sizeof address), 0);
  const auto hears = [&](std::string_view start) {
    std::array<char, 128> message{};
    return eventually([&] { return ::recv(systemd.get(), message.data(), message.size(), 0) > 0; }) &&
           std::string_view(message.data(), message.size()).starts_with(start);
  };

  Process service({"env", "NOTIFY_SOCKET=" + dir / "notify", dictumServerPath(), "--supervised", "auto",
                   "--daemonize", "yes", "--dir", dir.path(), "--port", "0", "--unixsocket", "socket"});
  ASSERT_TRUE(hears("READY=1\n")) << service.output();
  EXPECT_TRUE(contains(SocketClient(dir / "socket").run("INFO server").text, "process_supervised:systemd"));
  // This reaches the server only if it has not forked.
  service.signal(SIGTERM);
  EXPECT_TRUE(hears("STOPPING=1"));
  EXPECT_EQ(service.wait(), 0);
}

TEST(Lifecycle, APortInUseIsReportedEvenByADaemon) {
  const Server first;
  Process second({dictumServerPath(), "--daemonize", "yes", "--port", std::to_string(first.port())});
  EXPECT_EQ(second.wait(), 1);
  EXPECT_TRUE(contains(second.output(), "Address already in use")) << second.output();
}

TEST(Lifecycle, ABadOptionStopsItWithFileAndLine) {
  const TemporaryFolder dir;
  writeFile(dir / "bad.conf", "hz 20\nport many\n");
  Process server({dictumServerPath(), dir / "bad.conf"});
  EXPECT_EQ(server.wait(), 1);
  EXPECT_TRUE(contains(server.output(), "bad.conf:2")) << server.output();
}

TEST(Lifecycle, TheLogLevelCanChangeWhileItRuns) {
  Server server;
  auto client = server.connect();
  client.run("PING");
  EXPECT_FALSE(contains(server.process().output(), "Accepted"));
  client.run("CONFIG SET loglevel verbose");
  server.connect().run("PING");
  EXPECT_TRUE(contains(server.process().output(), "Accepted 127.0.0.1:"));
}

}  // namespace dictum::test
