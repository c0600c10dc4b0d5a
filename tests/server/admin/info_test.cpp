#include "tests/support/info.hpp"

#include <gtest/gtest.h>

#include <ctime>
#include <sstream>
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
  EXPECT_EQ(infoField(client, "redis_version"), "8.8.0");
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

TEST(Info, APausedClientCountsAsBlocked) {
  const Server server;
  auto client = server.connect();
  auto writer = server.connect();
  auto reader = server.connect();
  client.run("XGROUP CREATE s g $ MKSTREAM");
  reader.send("XREADGROUP GROUP g c BLOCK 0 STREAMS s >");
  ASSERT_TRUE(eventually([&] { return infoField(client, "total_blocking_keys_on_nokey") == "1"; }));
  client.run("CLIENT PAUSE 1000000 WRITE");
  writer.send("SET k v");
  EXPECT_TRUE(eventually([&] { return infoField(client, "blocked_clients") == "2"; }));
  client.run("CLIENT UNPAUSE");
  EXPECT_EQ(writer.receive(), ok);
  EXPECT_EQ(infoField(client, "blocked_clients"), "1");
}

TEST(Info, CountsEachSubscriberAndWatcherOnce) {
  const Server server;
  auto client = server.connect();
  auto subscriber = server.connect();
  subscriber.run("SUBSCRIBE news");
  subscriber.run("PSUBSCRIBE n*");
  client.run("WATCH a b");
  EXPECT_EQ(infoField(client, "pubsub_clients"), "1");
  EXPECT_EQ(infoField(client, "watching_clients"), "1");
  subscriber.run("RESET");
  client.run("UNWATCH");
  EXPECT_EQ(infoField(client, "pubsub_clients"), "0");
  EXPECT_EQ(infoField(client, "watching_clients"), "0");
}

TEST(Info, ShowsTheShareOfKeysThatAreOverdue) {
  const Server server({"--enable-debug-command", "yes"});
  auto client = server.connect();
  client.run("DEBUG SET-ACTIVE-EXPIRE 0");
  client.run("SET k v EX 1000");
  EXPECT_EQ(infoField(client, "expired_stale_perc"), "0.00");
  client.run("PEXPIRE k 1");
  EXPECT_TRUE(eventually([&] { return infoField(client, "expired_stale_perc") == "100.00"; }));
}

TEST(Info, DescribesTheListenerAndTheLoop) {
  const Server server;
  auto client = server.connect();
  EXPECT_EQ(infoField(client, "listener0"), "name=tcp,bind=127.0.0.1,port=" + std::to_string(server.port()));
  const auto turns = std::stoll(infoField(client, "eventloop_cycles"));
  EXPECT_GT(std::stoll(infoField(client, "eventloop_cycles")), turns);
}

TEST(Info, HasEveryFieldOfRedis70ThatMeansSomethingHere) {
  const Server redis({}, Server::Kind::Redis70);
  const Server dictum;
  const std::string ours = dictum.connect().run("INFO").text;
  std::istringstream theirs(redis.connect().run("INFO").text);
  for (std::string line; std::getline(theirs, line);) {
    const std::string name = line.substr(0, line.find(':'));
    // Clients borrow their buffers for a turn, so none has one of its own to grow or shrink.
    if (name == line || name.starts_with("reply_buffer_")) continue;
    EXPECT_TRUE(contains(ours, '\n' + name + ':')) << name;
  }
}

TEST(Info, TimeIsTheSystems) {
  const Server server;
  const auto before = std::time(nullptr);
  EXPECT_GE(server.connect().run("TIME")[0].integer(), before);
}

}  // namespace dictum::test
