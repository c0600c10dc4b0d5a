#include "commands/core/replay.hpp"
#include "tests/commands/diagnostics/fixture.hpp"

namespace dictum::test {

namespace {

class Monitor : public DiagnosticsTest {
 protected:
  Monitor() { EXPECT_EQ(monitor.run("MONITOR"), ok); }

  /// What has been shown since the last call, without the times.
  Words lines() {
    Words shown;
    while (!monitor.silent()) {
      const std::string line = monitor.receive().text;
      shown.push_back(line.substr(line.find(' ') + 1));
    }
    return shown;
  }

  const std::string from = "[0 127.0.0.1:5000] ";
  LocalClient monitor{engine};
};

TEST_F(Monitor, ShowsARequestOnOneLineWhateverIsInIt) {
  time += 42us;
  run("SELECT 3");
  EXPECT_EQ(monitor.receive(), Simple(R"(1700000000.000042 [3 127.0.0.1:5000] "SELECT" "3")"));
  client.client().peer = {.address = "/run/a:b.sock:0", .unixSocket = true};
  run(R"(ECHO "a\r\n+OK\"\\\x00\xff")");
  EXPECT_EQ(lines(), Words{R"([3 unix:/run/a:b.sock] "ECHO" "a\r\n+OK\"\\\x00\xff")"});
}

TEST_F(Monitor, MissesNoCallOfACommandThatWasBeingSampled) {
  monitor.run("RESET");
  warmUp();
  monitor.run("MONITOR");
  repeat(500, "QUICK 1");
  EXPECT_EQ(lines().size(), 500U);
}

TEST_F(Monitor, HidesAdministrationRefusalsAndPasswords) {
  for (const char* request :
       {"SLOWLOG LEN", "CONFIG SET requirepass secret", "GET", "NONSENSE", "AUTH secret"})
    run(request);
  EXPECT_EQ(lines(), Words{from + R"x("AUTH" "(redacted)")x"});
}

TEST_F(Monitor, ShowsATransactionAsItRuns) {
  for (const char* request : {"MULTI", "AUTH secret"}) run(request);
  EXPECT_EQ(lines(), Words{from + R"("MULTI")"});
  run("EXEC");
  EXPECT_EQ(lines(), (Words{from + R"x("AUTH" "(redacted)")x", from + R"("EXEC")"}));
}

TEST_F(Monitor, ShowsAScriptBeforeItsCalls) {
  run("EVAL \"redis.call('migrate', 0, 'auth', 6 * 7)\" 0");
  EXPECT_EQ(lines(), (Words{from + R"x("EVAL" "redis.call('migrate', 0, 'auth', 6 * 7)" "0")x",
                            R"x([0 lua] "migrate" "0" "auth" "(redacted)")x"}));
}

TEST_F(Monitor, ShowsABlockedRequestOnce) {
  client.send("BLPOP list 0");
  EXPECT_EQ(lines(), Words{from + R"("BLPOP" "list" "0")"});
  LocalClient(engine).run("RPUSH list a");
  EXPECT_EQ(lines().size(), 1U);
}

TEST_F(Monitor, ShowsWhatAPrimarySendsButNotWhatIsLoaded) {
  client.client().role = commands::Client::Role::Primary;
  commands::Replay replay(engine.dispatcher(), engine.table(), client.client(), {});
  replay.apply(encodeRequest({"SET", "k", "v"}));
  EXPECT_EQ(lines(), Words{from + R"("SET" "k" "v")"});
  engine.store().environment().hold(store::Hold::Loading, true);
  replay.apply(encodeRequest({"SET", "k", "v"}));
  EXPECT_EQ(lines(), Words());
}

TEST_F(Monitor, ItsOwnRequestsFollowTheirReplies) {
  EXPECT_EQ(monitor.run("MULTI"), ok);
  EXPECT_EQ(lines().size(), 1U);
  monitor.run("PING");
  EXPECT_EQ(monitor.run("EXEC"), Array{Simple("PONG")});
  EXPECT_EQ(lines().size(), 2U);
}

TEST_F(Monitor, EndsWithResetOrADisconnection) {
  EXPECT_EQ(monitor.client().role, commands::Client::Role::Monitor);
  EXPECT_EQ(LocalClient(engine).run("MONITOR"), ok);
  EXPECT_EQ(monitor.run("RESET"), Simple("RESET"));
  EXPECT_EQ(monitor.client().role, commands::Client::Role::Normal);
  repeat(1000, "PING");
  EXPECT_TRUE(monitor.silent());
  EXPECT_LT(clockReadings, 1000);
}

TEST_F(Monitor, IsRefusedInATransaction) {
  for (const char* request : {"MULTI", "MONITOR"}) run(request);
  EXPECT_EQ(run("EXEC"), Array{Error("ERR MONITOR isn't allowed for DENY BLOCKING client")});
}

TEST_F(Monitor, IsCutOffAtItsOutputLimit) {
  engine.clients().setOutputLimits({.normal = {.hard = 1000}});
  repeat(100, "PING");
  EXPECT_EQ(monitor.client().state, commands::Client::State::Killed);
  EXPECT_LT(monitor.client().output.size(), 1000U);
  EXPECT_EQ(run("PING"), Simple("PONG"));
}

}  // namespace

}  // namespace dictum::test
