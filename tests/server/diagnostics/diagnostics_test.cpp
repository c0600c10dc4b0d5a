#include <gtest/gtest.h>

#include <string>

#include "tests/support/info.hpp"
#include "tests/support/process.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

namespace {

/// The rest of the line of INFO that starts with `start`.
std::string infoAfter(Endpoint& client, const std::string& start) {
  const std::string info = client.run("INFO everything").text;
  const std::size_t line = info.find('\n' + start);
  if (line == std::string::npos) return "missing";
  const std::size_t rest = line + 1 + start.size();
  return info.substr(rest, info.find('\r', rest) - rest);
}

TEST(RunningDiagnostics, ASlowCommandShowsEverywhere) {
  const Server server({"--enable-debug-command", "yes", "--latency-monitor-threshold", "15"});
  auto client = server.connect();
  client.run("DEBUG SLEEP 0.02");
  EXPECT_GE(client.run("SLOWLOG GET -1").items.size(), 1U);
  EXPECT_GE(client.run("LATENCY HISTORY command")[0][1].integer(), 15);
  EXPECT_GE(std::stoll(infoAfter(client, "cmdstat_debug|sleep:calls=1,usec=")), 20'000);
  EXPECT_GE(std::stod(infoAfter(client, "latency_percentiles_usec_debug|sleep:p50=")), 20'000);
  client.run("CONFIG RESETSTAT");
  EXPECT_EQ(client.run("LATENCY HISTOGRAM debug"), emptyArray);
}

TEST(RunningDiagnostics, TheHistogramCountsEveryCallOfAPipeline) {
  const Server server;
  auto client = server.connect();
  std::string requests;
  for (int i = 0; i < 5000; ++i) requests += "GET k\r\n";
  client.sendBytes(requests);
  for (int i = 0; i < 5000; ++i) ASSERT_EQ(client.receive(), nil);
  const Resp get = client.run("LATENCY HISTOGRAM get").field("get");
  EXPECT_EQ(get.field("calls"), Integer(5000));
  EXPECT_EQ(get.field("histogram_usec").items.back(), Integer(5000));
}

TEST(RunningDiagnostics, TheOptionsChooseThePercentiles) {
  const Server server;
  auto client = server.connect();
  client.run("ECHO a");
  EXPECT_TRUE(contains(infoAfter(client, "latency_percentiles_usec_echo:p50="), ",p99.9="));
  client.run("CONFIG SET latency-tracking-info-percentiles \"0 100.0\"");
  EXPECT_TRUE(client.run("CONFIG SET latency-tracking-info-percentiles \"50 101\"").isError());
  EXPECT_TRUE(contains(infoAfter(client, "latency_percentiles_usec_echo:p0="), ",p100="));
  client.run("CONFIG SET latency-tracking no");
  EXPECT_EQ(infoAfter(client, "latency_percentiles"), "missing");
}

TEST(RunningDiagnostics, ThePasswordIsKeptOutOfTheSlowLogAndFailedLoginsAreCounted) {
  const Server server({"--slowlog-log-slower-than", "0", "--rename-command", "config", "tune"});
  auto client = server.connect();
  client.run("TUNE SET requirepass secret");
  EXPECT_EQ(client.run("SLOWLOG GET 1")[0][3], Bulks({"TUNE", "SET", "requirepass", "(redacted)"}));
  server.connect().run("AUTH wrong");
  EXPECT_EQ(infoField(client, "acl_access_denied_auth"), "1");
}

TEST(RunningDiagnostics, InfoShowsTheLargestBuffer) {
  const Server server;
  auto client = server.connect();
  const auto stalled = server.connect();
  stalled.sendBytes("*2\r\n$4\r\nECHO\r\n$200000\r\n" + std::string(100'000, 'x'));
  EXPECT_TRUE(
      eventually([&] { return std::stoll(infoField(client, "client_recent_max_input_buffer")) >= 100'000; }));
}

TEST(RunningDiagnostics, AMonitorHearsOtherClients) {
  const Server server;
  auto monitor = server.connect();
  EXPECT_EQ(monitor.run("MONITOR"), ok);
  server.connect().run("SET k v");
  const std::string line = monitor.receive().text;
  EXPECT_TRUE(contains(line, " [0 127.0.0.1:")) << line;
  EXPECT_TRUE(line.ends_with(R"(] "SET" "k" "v")")) << line;
}

TEST(RunningDiagnostics, TheCliMeasuresLatency) {
  const Server server;
  Process cli({"redis-cli", "-h", "127.0.0.1", "-p", std::to_string(server.port()), "--latency", "--raw",
               "-i", "0.05"});
  EXPECT_EQ(cli.wait(), 0);
  // The least, the most, the average, and how many it has measured.
  const Words figures = wordsOf(cli.output());
  ASSERT_EQ(figures.size(), 4U) << cli.output();
  EXPECT_GE(std::stoll(figures[3]), 1);
}

TEST(RunningDiagnostics, TheCliFindsTheHottestKey) {
  const Server server({"--maxmemory-policy", "allkeys-lfu", "--lfu-log-factor", "0"});
  auto client = server.connect();
  client.run("MSET cold 1 hot 2 cool 3");
  for (int i = 0; i < 50; ++i) client.run("GET hot");
  Process cli({"redis-cli", "-h", "127.0.0.1", "-p", std::to_string(server.port()), "--hotkeys"});
  EXPECT_EQ(cli.wait(), 0);
  const std::string output = cli.output();
  const std::size_t first = output.find("keyname: ");
  ASSERT_NE(first, std::string::npos) << output;
  EXPECT_TRUE(contains(output.substr(first, output.find('\n', first) - first), "hot")) << output;
}

}  // namespace

}  // namespace dictum::test
