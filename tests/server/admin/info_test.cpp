#include "tests/support/info.hpp"

#include <gtest/gtest.h>

#include <ctime>
#include <string>

#include "tests/support/process.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

namespace {

std::string sectionTitles(Endpoint& client, std::string_view request) {
  const std::string info = client.run(request).text;
  std::string titles;
  for (std::size_t at = info.find("# "); at != std::string::npos; at = info.find("# ", at + 1))
    titles += info.substr(at + 1, info.find('\r', at) - at - 1);
  return titles;
}

}  // namespace

TEST(Info, ShowsTheSectionsThatAreAskedFor) {
  const Server server;
  auto client = server.connect();
  EXPECT_EQ(sectionTitles(client, "INFO"),
            " Server Clients Memory Persistence Stats Replication CPU Modules Errorstats Cluster Keyspace");
  EXPECT_EQ(sectionTitles(client, "INFO keyspace CPU nonsense"), " CPU Keyspace");
  EXPECT_TRUE(contains(sectionTitles(client, "INFO all"), "Commandstats"));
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
  EXPECT_TRUE(infoField(client, "cmdstat_get", "everything").starts_with("calls=2,"));
  EXPECT_TRUE(infoField(client, "db0").starts_with("keys=2,expires=1,avg_ttl="));
  client.run("CONFIG RESETSTAT");
  EXPECT_EQ(infoField(client, "keyspace_hits"), "0");
  EXPECT_EQ(infoField(client, "cmdstat_get", "everything"), "");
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

}  // namespace dictum::test
