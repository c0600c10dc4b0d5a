// Write commands whose result Redis leaves open, so that a replica must be told the result.

#include <gtest/gtest.h>

#include "tests/differential/harness/scenario.hpp"
#include "tests/support/node.hpp"

namespace dictum::test {

TEST(PeersAsReplicas, SortWithTies) {
  checkPeersAsReplicas({
      .patterns = {"SORT <source> [BY (w_*|w_*|nosort)] [LIMIT (0|1|3) (2|5)] [GET # GET w_*] [DESC] [ALPHA] "
                   "STORE <out>",
                   "SET (w_8|w_9|w_10) (1|1|2|0x2|1e0|<blank>)", "(SADD set|RPUSH list) <element>"},
      .vocabulary = {{"source", {"set", "set", "list", "zset", "none"}},
                     {"out", {"a", "b", "c", "d", "e", "f", "g", "h", "list"}},
                     {"blank", {"", " 1"}},
                     {"element", {"1", "2", "3", "8", "9", "10", "11", "-4", "2.0", "70000"}}},
      .setup = {"SADD set 10 9 8 {<element>}", "RPUSH list 10 9 8 7 6 5 4 3 {<element>}",
                "ZADD zset 1 10 2 9 3 8 {1 <element>}"},
  });
}

TEST(PeersAsReplicas, GeoSearchesWithTiesAndAtTheEdge) {
  checkPeersAsReplicas({
      .patterns = {"GEOSEARCHSTORE <key> places FROMLONLAT <point...> (BYRADIUS <length> km|BYBOX <length> "
                   "<length> mi) [DESC] [COUNT (1|2|5) [ANY]] [STOREDIST]",
                   "GEORADIUS places <point...> <length> km [COUNT (1|2|5) [ANY]] (STORE|STOREDIST) <key>",
                   "GEORADIUSBYMEMBER places first <length> km [COUNT (1|2|5) [ANY]] STORE <key>",
                   "GEOADD places <point...> <member>"},
      .vocabulary = {{"point...",
                      {"179.9 68", "180 68", "-179.9 68.1", "-179.5 67", "178 69", "179 85.05112878"}},
                     {"length", {"1", "30", "200", "3000"}}},
      .setup =
          {"GEOADD places 179.9 68 first {<point...> <member>} {<point...> <member>} {<point...> <member>}"},
  });
}

TEST(PeersAsReplicas, SumsOfScoresAndRangesOfNames) {
  checkPeersAsReplicas({
      .patterns = {std::string("(ZUNIONSTORE|ZINTERSTORE) <out> 4 <key> <key> <key> <key> ") +
                       "[WEIGHTS <weight> <weight> <weight> <weight>] [AGGREGATE (MIN|MAX)]",
                   "(ZUNIONSTORE|ZINTERSTORE) <out> 3 a few set [WEIGHTS <weight> <weight> <weight>]",
                   "(ZUNIONSTORE|ZINTERSTORE) <out> 2 <key> <key> WEIGHTS <weight> <weight> [AGGREGATE MIN]",
                   "ZRANGESTORE <out> (a|b|few) <name> <name> BYLEX [REV] [LIMIT 1 2]",
                   "ZREMRANGEBYLEX (b|<out>) <name> <name>"},
      .vocabulary = {{"key", {"a", "b", "c", "few", "set"}},
                     {"out", {"o1", "o2", "o3", "o4", "o5", "o6", "o7", "o8"}},
                     {"score", {"0.1", "0.2", "0.3", "1e16", "-1e16", "1", "0", "inf"}},
                     {"weight", {"1", "0.1", "3", "0.7", "-1", "0", "inf"}},
                     {"name", {"-", "+", "[p", "(q", "[r", "(s", "[t"}}},
      .setup = {"ZADD a <score> p <score> q <score> r <score> s <score> t <score> u",
                "ZADD b <score> p <score> q <score> r <score> s <score> t <score> u",
                "ZADD c <score> p <score> q <score> r <score> s <score> t <score> u",
                "ZADD few <score> p <score> q <score> r", "SADD set p q r s"},
  });
}

TEST(Replication, ASortOfASmallSetBreaksTiesAsItsRedisPrimaryDoes) {
  Node primary({}, Server::Kind::Redis70);
  Node replica;
  replica.follow(primary.port());
  ASSERT_TRUE(replica.catchesUpWith(primary));
  primary.run("SADD s 10 9 8");
  primary.run("SORT s BY w_* ALPHA STORE out");
  ASSERT_TRUE(replica.catchesUpWith(primary));
  EXPECT_EQ(replica.run("LRANGE out 0 -1"), primary.run("LRANGE out 0 -1"));
}

}  // namespace dictum::test
