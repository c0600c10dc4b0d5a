#include <gtest/gtest.h>
#include <sys/resource.h>

#include <csignal>
#include <optional>
#include <string>

#include "server/system/crash/crash_log.hpp"
#include "tests/support/process.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

namespace {

/// Only GCC comes with the library that finds the names of functions. Other builds log addresses.
#ifdef __clang__
constexpr bool tracesHaveNames = false;
#else
constexpr bool tracesHaveNames = true;
#endif

class Crash : public testing::Test {
 protected:
  void SetUp() override {
    if (!server::CrashLog::works()) GTEST_SKIP() << "The sanitizer reports crashes.";
    const rlimit noCore{};
    ::setrlimit(RLIMIT_CORE, &noCore);
  }

  Process& start(const Words& options = {}) {
    Words command = {dictumServerPath(),       "--port", "0", "--unixsocket", socket_,
                     "--enable-debug-command", "yes"};
    command.insert(command.end(), options.begin(), options.end());
    Process& server = server_.emplace(command);
    EXPECT_TRUE(eventually([&] { return contains(server.output() + readFile(logFile), "Ready"); }));
    return server;
  }
  SocketClient connect() const { return SocketClient(socket_); }

  const TemporaryFolder folder;
  const std::string logFile = folder / "log";

 private:
  const std::string socket_ = folder / "socket";
  std::optional<Process> server_;
};

// NOLINTNEXTLINE(misc-no-recursion): it is there to overflow the stack
[[gnu::noinline]] int descendForEver(const volatile int& depth) {
  const volatile int deeper = depth + 1;
  return deeper == 0 ? 0 : descendForEver(deeper) + deeper;
}

TEST_F(Crash, LogsTheFunctionsThatLedToIt) {
  Process& server = start({"--logfile", logFile});
  connect().send("DEBUG SEGFAULT");
  EXPECT_EQ(server.wait(), 128 + SIGSEGV);
  const std::string log = readFile(logFile);
  for (const char* text : {"Ready to accept", "crashed by signal 11 (SIGSEGV) at address 0x", "  #3 0x"})
    EXPECT_TRUE(contains(log, text)) << text << '\n' << log;
  if (!tracesHaveNames) return;
  for (const char* name : {"(dictum::commands::Call&)", " main + 0x"})
    EXPECT_TRUE(contains(log, name)) << name << '\n' << log;
}

TEST_F(Crash, EachFatalSignalIsLoggedAndEndsTheServer) {
  for (const int signal : {SIGBUS, SIGFPE, SIGILL, SIGABRT}) {
    Process& server = start();
    server.signal(signal);
    EXPECT_EQ(server.wait(), 128 + signal);
    EXPECT_TRUE(contains(server.output(), "crashed by signal " + std::to_string(signal))) << server.output();
  }
}

TEST_F(Crash, TheLogCanBeTurnedOff) {
  Process& server = start();
  auto client = connect();
  client.run("CONFIG SET crash-log-enabled no");
  client.send("DEBUG SEGFAULT");
  EXPECT_EQ(server.wait(), 128 + SIGSEGV);
  EXPECT_FALSE(contains(server.output(), "crashed"));
}

TEST_F(Crash, AnOverflowOfTheStackIsLoggedToo) {
  writeFile(logFile, "");
  const auto overflow = [this] {
    const rlimit smallStack{.rlim_cur = 1 << 20, .rlim_max = 1 << 20};
    ::setrlimit(RLIMIT_STACK, &smallStack);
    const server::LogFile file(logFile);
    server::CrashLog log(file);
    log.enable(true);
    const int top = 0;
    descendForEver(top);
  };
  EXPECT_EXIT(overflow(), testing::KilledBySignal(SIGSEGV), "");
  EXPECT_TRUE(contains(readFile(logFile), tracesHaveNames ? "descendForEver" : "  #3 0x"));
}

TEST(Debug, OnlyThoseWhoMayDebugCanCrashTheServer) {
  const Server server;
  EXPECT_TRUE(server.connect().run("DEBUG SEGFAULT").text.starts_with("ERR DEBUG command not allowed"));
}

}  // namespace

}  // namespace dictum::test
