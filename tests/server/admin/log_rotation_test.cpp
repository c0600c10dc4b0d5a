#include <gtest/gtest.h>

#include <csignal>
#include <cstdio>
#include <string>

#include "server/system/crash/crash_log.hpp"
#include "tests/support/process.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

TEST(LogRotation, TheLogFollowsItsNameWithoutASignal) {
  const TemporaryFolder dir;
  const std::string log = dir / "log";
  const auto rotateTo = [&](const char* name) { return std::rename(log.c_str(), (dir / name).c_str()); };
  Process server(
      {dictumServerPath(), "--logfile", log, "--dir", dir.path(), "--port", "0", "--unixsocket", "socket"});
  ASSERT_TRUE(eventually([&] { return contains(readFile(log), "Ready"); }));
  SocketClient client(dir / "socket");

  ASSERT_EQ(rotateTo("log.1"), 0);
  client.runWords({"EVAL", "redis.log(redis.LOG_WARNING, 'second')", "0"});
  ASSERT_EQ(rotateTo("log.2"), 0);
  writeFile(log, "");
  client.runWords({"EVAL", "redis.log(redis.LOG_WARNING, 'third')", "0"});
  EXPECT_TRUE(readFile(dir / "log.2").ends_with("# second\n"));
  EXPECT_TRUE(readFile(log).ends_with("# third\n"));

  if (!server::CrashLog::works()) return;
  ASSERT_EQ(rotateTo("log.3"), 0);
  server.signal(SIGABRT);
  server.wait();
  EXPECT_TRUE(contains(readFile(log), "crashed by signal"));
}

}  // namespace dictum::test
