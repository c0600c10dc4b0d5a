#include <gtest/gtest.h>

#include "tests/differential/harness/scenario.hpp"
#include "tests/differential/soak/families.hpp"

namespace dictum::test {

namespace {

/// A damaged request may ask for a deadline so near that it would pass on one server before the other.
bool namesANearDeadline(const Words& request) {
  for (std::size_t at = 1; at < request.size(); ++at) {
    const bool isAmount = request[at - 1] == "EX" || request[at - 1] == "PX" ||
                          request[at - 1].ends_with("AT") || (at == 2 && request[0].ends_with("SETEX"));
    if (isAmount && (request[at] == "1" || request[at] == "7")) return true;
  }
  return false;
}

Scenario strings() {
  return {
      .patterns = {"SET <key> <value>",
                   "SET <key> <value> [NX|XX] [GET] [EX <ttl>|PX <ttl>|EXAT <time>|PXAT <time>|KEEPTTL]",
                   "SET <key> <value> {nx|xx|get|EX <ttl>|PX <ttl>|keepttl|persist}",
                   "(SETEX|PSETEX) <key> <ttl> <value>", "(SETNX|GETSET|APPEND) <key> <value>",
                   "(GET|GETDEL|STRLEN|INCR|DECR) <key>",
                   "GETEX <key> [EX <ttl>|PX <ttl>|EXAT <time>|PXAT <time>|PERSIST] [PERSIST|EX <ttl>|NX]",
                   "MGET {<key>}", "(MSET|MSETNX) {<key> <value>}", "(GETRANGE|SUBSTR) <key> <index> <index>",
                   "SETRANGE <key> (0|1|5|700|-1|536870913) <value>", "(INCRBY|DECRBY) <key> <integer>",
                   "INCRBYFLOAT <key> <float>", "MSET a <text> b <text>",
                   "LCS (a|<key>) (b|<key>) [LEN] [IDX] [MINMATCHLEN <count>] [WITHMATCHLEN]", "SADD <key> x",
                   "DEL <key>"},
      .vocabulary = {{"ttl", {"1000000", "157680000", "0", "-5", "9223372036854775807"}},
                     {"time", {"4000000000000", "0", "9223372036854775807"}},
                     {"text", {"ohmytext", "mynewtext", "abcabcabc", "cbacba", "aabbaabb", "ab", ""}}},
      .avoids = namesANearDeadline,
      .comparesChanges = true,
  };
}

const SoakedFamily soakedStrings(strings);

}  // namespace

TEST(Differential, Strings) { compareWithRedis(strings()); }
TEST(Effects, Strings) { checkEffects(strings()); }
TEST(Replication, Strings) { checkReplication(strings()); }

}  // namespace dictum::test
