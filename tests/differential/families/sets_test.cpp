#include <gtest/gtest.h>

#include "tests/differential/families/whole_scans.hpp"
#include "tests/differential/harness/scenario.hpp"
#include "tests/differential/soak/families.hpp"

namespace dictum::test {

namespace {

Words poppedIn(const Resp& reply) { return reply.kind == '$' ? Words{reply.text} : reply.texts(); }

/// Makes Redis lose the members that Dictum popped, in place of its own choice.
void popTheSame(Exchange& exchange) {
  const std::string& key = exchange.request[1];
  for (const std::string& member : poppedIn(exchange.redis)) exchange.oracle.runWords({"SADD", key, member});
  for (const std::string& member : poppedIn(exchange.dictum))
    EXPECT_EQ(exchange.oracle.runWords({"SREM", key, member}), Integer(1));
  sameShape(exchange);
}

Scenario sets() {
  return {
      .patterns = {"SADD <key> {<member>}", "SADD <key> {<member>}", "SADD <key> {<number>}",
                   "SADD <key> {<number>}", "SREM <key> {<member>|<number>}", "SMOVE <key> <key> <member>",
                   "SISMEMBER <key> (<member>|<number>)", "SMISMEMBER <key> {<member>|<number>}",
                   "(SCARD|SMEMBERS) <key>", "SPOP <key> [<count>]", "SRANDMEMBER <key> [<count>|<integer>]",
                   "(SUNION|SINTER|SDIFF) <key> [<key>] [{<key>}]",
                   "(SUNIONSTORE|SINTERSTORE|SDIFFSTORE) <key> <key> [<key>] [{<key>}]",
                   "SINTERCARD (1 <key>|2 <key> <key>|<count> {<key>}) [LIMIT <count>] [limit <count>]",
                   "SSCAN <key> (0|0|0|5) [MATCH (*|m*|?|-*)] [COUNT (1000|1000|<count>)] [TYPE set]",
                   "(SET <key> x|DEL <key>|DEL <key> <key>)"},
      .vocabulary = {{"number",
                      {"0", "1", "2", "3", "-5", "32767", "32768", "-32768", "-32769", "2147483647",
                       "2147483648", "-2147483649", "9223372036854775807", "-9223372036854775808"}}},
      .rules = {{"SMEMBERS", inAnyOrder<1>},
                {"SUNION", inAnyOrder<1>},
                {"SINTER", inAnyOrder<1>},
                {"SDIFF", inAnyOrder<1>},
                {"SRANDMEMBER", sameShape},
                {"SPOP", popTheSame},
                {"SSCAN", comparingWholeScans<1>}},
      .avoids = hasOddCursor,
      .comparesChanges = true,
  };
}

const SoakedFamily soakedSets(sets);

}  // namespace

TEST(Differential, Sets) { compareWithRedis(sets()); }
TEST(Effects, Sets) { checkEffects(sets()); }
TEST(Replication, Sets) { checkReplication(sets()); }

}  // namespace dictum::test
