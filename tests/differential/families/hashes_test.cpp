#include <gtest/gtest.h>

#include "tests/differential/families/whole_scans.hpp"
#include "tests/differential/harness/scenario.hpp"
#include "tests/differential/soak/families.hpp"

namespace dictum::test {

namespace {

Scenario hashes() {
  return {
      .patterns = {"(HSET|HMSET) <key> {<member> <value>}", "HSET <key> {<member> (<integer>|<float>)}",
                   "HSET <key> (n|<member>) <value>", "HSETNX <key> <member> <value>",
                   "HDEL <key> {<member>}", "(HGET|HEXISTS|HSTRLEN) <key> (n|<member>)",
                   "HMGET <key> {<member>}", "HINCRBY <key> (n|<member>) <integer>",
                   "HINCRBYFLOAT <key> (n|<member>) <float>", "(HLEN|HKEYS|HVALS|HGETALL) <key>",
                   "HRANDFIELD <key> [(<count>|<integer>) [WITHVALUES]]",
                   "HSCAN <key> (0|0|0|5) [MATCH (*|m*|?|-*)] [COUNT (1000|1000|<count>)] [TYPE hash]",
                   "(HSCAN|SSCAN) <key> 0 NOVALUES [NOVALUES] MATCH nothing",
                   "(SET <key> x|DEL <key>|DEL <key> <key>)"},
      .rules = {{"HKEYS", inAnyOrder<1>},
                {"HVALS", inAnyOrder<1>},
                {"HGETALL", inAnyOrder<2>},
                {"HRANDFIELD", sameShape},
                {"HSCAN", comparingWholeScans<2>}},
      .avoids = hasOddCursor,
      .comparesChanges = true,
  };
}

const SoakedFamily soakedHashes(hashes);

}  // namespace

TEST(Differential, Hashes) { compareWithRedis(hashes()); }
TEST(Effects, Hashes) { checkEffects(hashes()); }
TEST(Replication, Hashes) { checkReplication(hashes()); }

}  // namespace dictum::test
