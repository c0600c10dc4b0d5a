#include <gtest/gtest.h>

#include "tests/differential/harness/scenario.hpp"
#include "tests/differential/soak/families.hpp"

namespace dictum::test {

namespace {

/// Redis leaves the order to chance for a set that it does not sort, and among equal text weights if it sorts
/// a set or only a part. It sorts a sorted set in the order of its dict.
bool hasNoOneOrder(const Words& request) {
  // Dictum takes these two for numbers, and Redis does not.
  if (!request[0].starts_with("SORT")) return mentions(request, "") || mentions(request, " 1");
  // A pattern that finds nothing stores an empty element.
  if (mentions(request, "GET") && mentions(request, "STORE") && request.back() != "found") return true;
  if (!mentions(request, "BY")) return false;
  // A damaged request may have made any other key a set.
  const bool isList = request[1] == "list" || request[1] == "result";
  const bool hasOrder = isList || request[1] == "zset";
  const bool storesAtTheEnd = request.end()[-2] == "STORE";
  for (auto word = request.begin(); word + 1 != request.end(); ++word)
    if (*word == "BY" && word[1].find('*') == std::string::npos) return !hasOrder && !storesAtTheEnd;
  return mentions(request, "ALPHA") && (!isList || mentions(request, "LIMIT"));
}

Scenario sorting() {
  const std::string options =
      " <source> [BY <pattern>] [LIMIT <index> <index>] [{GET <pattern>}] [DESC] [asc] [ALPHA]";
  return {
      .patterns = {"SORT" + options, "SORT" + options + " STORE (result|list|found|found)",
                   "SORT_RO" + options, "SORT_RO <source> STORE result",
                   "SORT <source> [DESC] [LIMIT <count> <count>]", "(RPUSH list|SADD set) {<element>}",
                   "ZADD zset {<count> <element>}",
                   "(SET <string> <element>|HSET <hash> f <element>|DEL <source>)"},
      .vocabulary = {{"source", {"list", "list", "set", "zset", "result", "w_1", "none"}},
                     {"element", {"1", "2", "3", "10", "-4", "2.5", "2.0", "1e1", "70000", "inf", "-0.5"}},
                     {"string", {"w_1", "w_2", "w_3", "w_10", "w_-0.5", "w_2->", "h_-4"}},
                     {"hash", {"h_1", "h_2", "h_10", "h_2.5", "w_-4"}},
                     {"pattern", {"w_*", "w_*", "h_*->f", "h_*->f", "h_*->g", "w_*->", "*", "#", "nosort"}}},
      .avoids = hasNoOneOrder,
      .setup = {"MSET w_1 30 w_2 -1.5 w_10 7", "HSET h_2 f 9 g text", "RPUSH list {<element>}"},
      .requests = 2000,
      .comparesChanges = true,
  };
}

const SoakedFamily soakedSort(sorting);

}  // namespace

TEST(Differential, Sort) { compareWithRedis(sorting()); }
TEST(Effects, Sort) { checkEffects(sorting()); }
TEST(Replication, Sort) { checkReplication(sorting()); }

}  // namespace dictum::test
