#include <gtest/gtest.h>

#include "tests/differential/harness/scenario.hpp"

namespace dictum::test {

namespace {

/// The two servers number their clients differently, and Redis checks a name only up to its first NUL.
bool mayNameAClient(const Words& request) {
  return mentions(request, "SETNAME") ? request.back().starts_with('\0') : mentions(request, "1");
}

void withoutIdsAndLines(Exchange& exchange) {
  const std::string& subcommand = exchange.request[1];
  if (subcommand != "ID" && subcommand != "INFO" && subcommand != "LIST") return;
  EXPECT_EQ(exchange.dictum.text.ends_with('\n'), exchange.redis.text.ends_with('\n'));
  sameShape(exchange);
}

Scenario clients() {
  return {
      .patterns = {"CLIENT (ID|INFO|GETNAME|UNPAUSE)", "CLIENT SETNAME <value>", "CLIENT NO-EVICT (on|OFF)",
                   "CLIENT REPLY ON", "CLIENT LIST [TYPE <type>|ID {<id>}]", "CLIENT KILL <address>",
                   "CLIENT KILL {ID <id>|TYPE <type>|ADDR <address>|LADDR <address>|USER nobody|SKIPME yes}",
                   "CLIENT PAUSE (0|-1|soon) [WRITE|ALL]", "CLIENT UNBLOCK <id> [TIMEOUT|ERROR]"},
      .vocabulary = {{"type", {"normal", "PUBSUB", "master", "replica", "slave", "other"}},
                     {"id", {"900", "0", "-3", "x"}},
                     {"address", {"127.0.0.1:1", "nowhere"}}},
      .rules = {{"CLIENT", withoutIdsAndLines}},
      .avoids = mayNameAClient,
      .requests = 1000,
  };
}

}  // namespace

TEST(Differential, Client) { compareWithRedis(clients()); }

}  // namespace dictum::test
