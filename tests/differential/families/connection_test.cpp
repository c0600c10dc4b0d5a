#include <gtest/gtest.h>

#include "tests/differential/harness/scenario.hpp"

namespace dictum::test {

namespace {

void withoutVersionAndId(Exchange& exchange) {
  for (Resp* description : {&exchange.dictum, &exchange.redis})
    for (const std::size_t at : {3, 7}) description->items.at(at).text.clear();
}

/// Redis 7.0 acts on each option of HELLO as it reads it, and 7.2 only once all have proved right.
bool failsAfterAnOption(const Words& request) {
  if (request[0] != "HELLO" || request.size() < 3) return false;
  return request.size() > (request[2] == "AUTH" ? 5 : 4);
}

Scenario connection() {
  return {
      .patterns = {"PING [<value>]", "ECHO <value>", "SELECT (0|1|15|16|-1|2147483648)",
                   "HELLO [(2|3|3|4) [AUTH (default|nobody) secret|SETNAME <value>]]", "RESET [extra]",
                   "CLIENT GETNAME", "(SET <key> <value>|GET <key>)", "NONSENSE [{<value>}]"},
      .rules = {{"HELLO", withoutVersionAndId}},
      .avoids = failsAfterAnOption,
      .requests = 1000,
  };
}

}  // namespace

TEST(Differential, Connection) { compareWithRedis(connection()); }

}  // namespace dictum::test
