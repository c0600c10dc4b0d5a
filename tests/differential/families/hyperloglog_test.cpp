#include <gtest/gtest.h>

#include <algorithm>
#include <string>

#include "store/keyspace/limits.hpp"
#include "tests/differential/harness/scenario.hpp"
#include "tests/differential/soak/families.hpp"
#include "tests/support/local_engine.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {

namespace {

Words numbersFrom(int first, int count) {
  Words numbers;
  for (int number = first; number < first + count; ++number) numbers.push_back(std::to_string(number));
  return numbers;
}

Resp addNumbers(Endpoint& server, int first, int count) {
  Words request = numbersFrom(first, count);
  request.insert(request.begin(), {"PFADD", "h"});
  return server.runWords(request);
}

Scenario hyperLogLogs() {
  return {
      .patterns = {"PFADD <key> {<element>}", "PFADD <key> {<element>}", "PFADD <key> [<member>]",
                   "PFCOUNT <key>", "PFCOUNT {<key>}", "PFMERGE <key> [<key>] [<key>]",
                   "PFDEBUG (ENCODING|decode|DECODE|TODENSE|other) <key>", "GET <key>", "DEL <key> <key>",
                   "(SET <key> (<value>|HYLL|HYLL0123456789abcdef)|SADD <key> x|DEL <key>)"},
      .vocabulary = {{"element", numbersFrom(0, 5000)}},
      .requests = 1500,
      .comparesChanges = true,
  };
}

const SoakedFamily soakedHyperloglog(hyperLogLogs);

}  // namespace

TEST(Differential, HyperLogLogs) { compareWithRedis(hyperLogLogs()); }
TEST(Replication, HyperLogLogs) { checkReplication(hyperLogLogs()); }

TEST(Effects, HyperLogLogs) {
  // The form depends on a limit that the two engines do not share. Six elements stay below both of theirs.
  Scenario scenario = hyperLogLogs();
  const Words few = scenario.vocabulary["element"] = numbersFrom(0, 6);
  scenario.avoids = [&](const Words& request) {
    return request[0] == "PFADD" && request.size() > 2 &&
           std::any_of(request.begin() + 2, request.end(),
                       [&](const std::string& word) { return std::ranges::count(few, word) == 0; });
  };
  checkEffects(scenario);
}

TEST(Differential, HyperLogLogsMoveBothWaysAsStrings) {
  const Server redisServer({}, Server::Kind::Redis);
  LocalEngine dictumServer;
  auto redis = redisServer.connect();
  auto dictum = dictumServer.connect();

  Endpoint* from = &dictum;
  Endpoint* to = &redis;
  for (int added = 0, batch = 1; added < 100'000; added += batch, batch += 1 + batch / 3) {
    addNumbers(*from, added, batch);
    to->runWords({"SET", "h", from->run("GET h").text});
    ASSERT_EQ(dictum.run("PFCOUNT h"), redis.run("PFCOUNT h")) << added;
    ASSERT_EQ(addNumbers(*to, added, batch), Integer(0)) << added;
    ASSERT_EQ(dictum.run("GET h"), redis.run("GET h")) << added;
    std::swap(from, to);
  }
  EXPECT_EQ(dictum.run("PFDEBUG GETREG h"), redis.run("PFDEBUG GETREG h"));
}

TEST(Differential, CrowdedSparseHyperLogLogsHaveTheSameBytes) {
  const Server redisServer({}, Server::Kind::Redis);
  LocalEngine dictumServer;
  auto redis = redisServer.connect();
  auto dictum = dictumServer.connect();
  redis.run("CONFIG SET hll-sparse-max-bytes 12000");
  dictumServer.limits().hllSparseMaxBytes = 12'000;

  for (int added = 0; added < 20'000; added += 2000) {
    ASSERT_EQ(addNumbers(dictum, added, 2000), addNumbers(redis, added, 2000));
    ASSERT_EQ(dictum.run("GET h"), redis.run("GET h")) << added;
  }
  EXPECT_EQ(dictum.run("PFMERGE copy h"), redis.run("PFMERGE copy h"));
  EXPECT_EQ(dictum.run("GET copy"), redis.run("GET copy"));
}

}  // namespace dictum::test
