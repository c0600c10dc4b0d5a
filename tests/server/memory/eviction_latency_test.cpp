#include <gtest/gtest.h>

#include <string>

#include "tests/support/process.hpp"

namespace dictum::test {

namespace {

TEST(EvictionLatency, ARequestThatEvictsForLongIsASpike) {
  const Server server({"--maxmemory", "20mb", "--maxmemory-policy", "volatile-lru",
                       "--maxmemory-eviction-tenacity", "100", "--latency-monitor-threshold", "1"});
  auto client = server.connect();
  client.run("EVAL \"for i = 1, 40000 do redis.call('SET', i, 'v', 'EX', 1000) end\" 0");
  ASSERT_EQ(client.run("DBSIZE"), Integer(40'000));

  // In one write, so that the second request finds the memory taken before cron does. Outside a script, the
  // first would be a job.
  client.sendBytes(
      "EVAL \"return redis.call('SETRANGE', 'large', 21000000, 'x')\" 0\nLATENCY HISTORY eviction-cycle\n");
  EXPECT_EQ(client.receive(), Integer(21'000'001));
  EXPECT_FALSE(client.receive().items.empty());
  EXPECT_EQ(client.run("DBSIZE"), Integer(1));
}

}  // namespace

}  // namespace dictum::test
