#include <gtest/gtest.h>

#include "tests/differential/harness/scenario.hpp"
#include "tests/differential/soak/families.hpp"

namespace dictum::test {

namespace {

/// Only commands whose replies need no rule, as those lie hidden in the reply to EXEC.
Scenario transactions() {
  return {
      .patterns = {"MULTI", "MULTI", "EXEC", "EXEC", "(EXEC|EXEC|EXEC extra|DISCARD|UNWATCH|NONSENSE x)",
                   "WATCH <key> [<key>]", "(SET <key> <value>|GET <key>|INCR <key>|MGET <key> <key>)",
                   "(HSET <key> <member> <value>|HMGET <key> <member>|HDEL <key> <member>|HGETALL missing)",
                   "(SADD|SREM|SISMEMBER) <key> <member>",
                   "(RPUSH <key> <member>|LPOP <key> [2]|LRANGE <key> 0 -1|LMOVE <key> <key> LEFT RIGHT)",
                   "(ZADD <key> <count> <member>|ZRANGE <key> 0 -1 WITHSCORES|ZPOPMIN <key> [2])",
                   "(DEL <key>|RENAME <key> <key>|COPY <key> <key> REPLACE|MOVE <key> 1|PERSIST <key>)",
                   "(PEXPIREAT <key> (4000000000000|5)|SWAPDB 0 1|FLUSHDB|PUBLISH <key> <value>|PING)"},
      .vocabulary = {{"key", {"a", "b", "c", "d"}}},
      // Redis words the error for a lone unknown word differently.
      .avoids = [](const Words& request) { return request == Words{"NONSENSE"}; },
      .comparesChanges = true,
  };
}

const SoakedFamily soakedTransactions(transactions);

}  // namespace

TEST(Differential, Transactions) { compareWithRedis(transactions()); }
TEST(Effects, Transactions) { checkEffects(transactions()); }
TEST(Replication, Transactions) { checkReplication(transactions()); }

}  // namespace dictum::test
