#include <gtest/gtest.h>

#include <string>

#include "tests/support/process.hpp"

namespace dictum::test {

namespace {

std::string infoField(Endpoint& client, const std::string& name) {
  const std::string info = client.run("INFO everything").text;
  const std::size_t line = info.find('\n' + name + ':');
  if (line == std::string::npos) return "missing";
  const std::size_t start = line + name.size() + 2;
  return info.substr(start, info.find('\r', start) - start);
}

std::string sectionTitles(Endpoint& client, std::string_view request) {
  const std::string info = client.run(request).text;
  std::string titles;
  for (std::size_t at = info.find("# "); at != std::string::npos; at = info.find("# ", at + 1))
    titles += info.substr(at + 1, info.find('\r', at) - at - 1);
  return titles;
}

void fill(SocketClient& client, const std::string& prefix, int count, const std::string& options = "") {
  std::string requests;
  for (int i = 0; i < count; ++i)
    requests.append("SET ").append(prefix + std::to_string(i)).append(" v" + options + '\n');
  client.sendBytes(requests);
  for (int i = 0; i < count; ++i) ASSERT_EQ(client.receive(), ok);
}

}  // namespace

TEST(Info, ShowsTheSectionsThatAreAskedFor) {
  const Server server;
  auto client = server.connect();
  EXPECT_EQ(sectionTitles(client, "INFO"),
            " Server Clients Memory Persistence Stats Replication CPU Modules Errorstats Cluster Keyspace");
  EXPECT_EQ(sectionTitles(client, "INFO keyspace CPU nonsense"), " CPU Keyspace");
  EXPECT_NE(sectionTitles(client, "INFO all").find("Commandstats"), std::string::npos);
}

TEST(Info, CountsWhatHasHappenedSinceTheLastReset) {
  const Server server;
  auto client = server.connect();
  for (const char* request : {"SET a 1", "SET b 2 EX 1000", "GET a", "GET c", "GET", "SADD a x"})
    client.run(request);
  EXPECT_EQ(infoField(client, "redis_version"), "7.2.0");
  EXPECT_EQ(infoField(client, "keyspace_hits"), "1");
  EXPECT_EQ(infoField(client, "keyspace_misses"), "1");
  EXPECT_EQ(infoField(client, "errorstat_WRONGTYPE"), "count=1");
  EXPECT_TRUE(infoField(client, "cmdstat_get").starts_with("calls=2,"));
  EXPECT_TRUE(infoField(client, "db0").starts_with("keys=2,expires=1,avg_ttl="));
  client.run("CONFIG RESETSTAT");
  EXPECT_EQ(infoField(client, "keyspace_hits"), "0");
  EXPECT_EQ(infoField(client, "cmdstat_get"), "missing");
}

TEST(Info, MemoryFollowsTheData) {
  const Server server;
  auto client = server.connect();
  const auto used = [&] { return std::stoll(infoField(client, "used_memory")); };
  const auto before = used();
  client.run("SETRANGE k 9999999 x");
  EXPECT_GT(used(), before + 9'000'000);
  EXPECT_GT(client.run("MEMORY USAGE k SAMPLES 0").integer(), 10'000'000);
  client.run("DEL k");
  EXPECT_TRUE(eventually([&] { return used() < before + 1'000'000; }));
  EXPECT_EQ(client.run("MEMORY USAGE k"), nil);
}

TEST(Info, TimeIsTheSystems) {
  const Server server;
  const auto before = std::time(nullptr);
  EXPECT_GE(server.connect().run("TIME")[0].integer(), before);
}

TEST(Debug, IsRefusedUnlessEnabled) {
  const Server server;
  EXPECT_TRUE(server.connect().run("DEBUG SLEEP 0").text.starts_with("ERR DEBUG command not allowed"));
}

TEST(Debug, DescribesTables) {
  const Server server({"--enable-debug-command", "local", "--set-max-listpack-entries", "1"});
  auto client = server.connect();
  client.run("SADD small a");
  client.run("SADD large a b c");
  EXPECT_NE(client.run("DEBUG HTSTATS 0").text.find("number of elements: 2\n"), std::string::npos);
  EXPECT_NE(client.run("DEBUG HTSTATS-KEY large").text.find("number of elements: 3\n"), std::string::npos);
  EXPECT_TRUE(client.run("DEBUG HTSTATS-KEY small").isError());
  EXPECT_EQ(client.run("DEBUG HTSTATS 16"), Error("ERR Out of range database"));
}

TEST(Debug, TheClockMovesOnBehindASlowCommandInOnePipeline) {
  const Server server({"--enable-debug-command", "yes"});
  auto client = server.connect();
  client.run("DEBUG SET-ACTIVE-EXPIRE 0");
  client.sendBytes("SET k v PX 5\r\nDEBUG SLEEP 0.15\r\nDBSIZE\r\nGET k\r\n");
  for (const Resp& expected : std::vector<Resp>{ok, ok, Integer(1), nil})
    EXPECT_EQ(client.receive(), expected);
}

TEST(RunningCron, FinishesARehashOnlyWithActiveRehashing) {
  const Server server({"--activerehashing", "no", "--hz", "500"});
  auto client = server.connect();
  fill(client, "key", 8193);
  // That a key goes untouched shows that cron has run.
  client.run("SELECT 1");
  client.run("SET k v PX 1");
  ASSERT_TRUE(eventually([&] { return infoField(client, "expired_keys") == "1"; }));
  EXPECT_EQ(infoField(client, "dicts_rehashing"), "1");
  client.run("CONFIG SET activerehashing yes");
  EXPECT_TRUE(eventually([&] { return infoField(client, "dicts_rehashing") == "0"; }));
}

}  // namespace dictum::test
