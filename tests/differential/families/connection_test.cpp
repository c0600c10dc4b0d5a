#include <gtest/gtest.h>

#include <algorithm>

#include "tests/differential/harness/scenario.hpp"

namespace dictum::test {

namespace {

void withoutVersionIdAndModules(Exchange& exchange) {
  for (Resp* description : {&exchange.dictum, &exchange.redis}) {
    for (const std::size_t at : {3, 7}) description->items.at(at).text.clear();
    description->items.back().items.clear();
  }
}

Scenario connection() {
  return {
      .patterns = {"PING [<value>]", "ECHO <value>", "SELECT (0|1|15|16|-1|2147483648)",
                   "HELLO [(2|3|3|4) [AUTH (default|nobody) secret|SETNAME <value>]]", "RESET [extra]",
                   "CLIENT GETNAME", "(SET <key> <value>|GET <key>)", "NONSENSE [{<value>}]"},
      .rules = {{"HELLO", withoutVersionIdAndModules}},
      // Redis checks a name only up to its first NUL, and words the error for a lone unknown word
      // differently.
      .avoids =
          [](const Words& request) {
            const auto startsWithNul = [](const std::string& word) { return word.starts_with('\0'); };
            return request == Words{"NONSENSE"} ||
                   (request[0] == "HELLO" && std::ranges::any_of(request, startsWithNul));
          },
      .requests = 1000,
  };
}

}  // namespace

TEST(Differential, Connection) { compareWithRedis(connection()); }

}  // namespace dictum::test
