#include <gtest/gtest.h>

#include "tests/differential/harness/scenario.hpp"
#include "tests/differential/soak/families.hpp"

namespace dictum::test {

namespace {

/// A damaged request may name a deadline that would pass on one server before the other, or start a scan
/// somewhere in the middle.
bool dependsOnClockOrLayout(const Words& request) {
  // Redis rounds the latest deadline of all to seconds with an overflow.
  if (request[0] == "PEXPIREAT") return mentions(request, "9223372036854775807");
  if (request[0] == "EXPIRE" || request[0] == "PEXPIRE") return mentions(request, "1");
  return request[0] == "SCAN" && (request[1] != "0" || mentions(request, "1") || mentions(request, "007") ||
                                  !mentions(request, "COUNT"));
}

void scanPageInAnyOrder(Exchange& exchange) {
  for (Resp* page : {&exchange.dictum, &exchange.redis}) page->items[1] = page->items[1].sorted();
}

Scenario keys() {
  return {
      .patterns = {"SET <key> <value>", "HSET <key> {<member> <value>}", "(SADD|RPUSH) <key> {<member>}",
                   "ZADD <key> {<count> <member>}", "XADD <key> 5-* <member> <value>",
                   "(DEL|UNLINK) <key> [<key>]", "(EXISTS|TOUCH) {<key>}",
                   "(TYPE|PERSIST|TTL|PTTL|EXPIRETIME|PEXPIRETIME) <key>", "(RENAME|RENAMENX) <key> <key>",
                   "COPY <key> <key> [DB <database>] [REPLACE]", "MOVE <key> <database>",
                   "SWAPDB <database> <database>", "(EXPIRE|PEXPIRE) <key> <ttl> [NX|XX]",
                   "(EXPIREAT|PEXPIREAT) <key> <time> [{NX|XX|GT|LT}]", "KEYS <glob>",
                   "SCAN 0 COUNT 1000 [MATCH <glob>] [TYPE (string|HASH|list|set|zset|stream|nonsense)]",
                   "OBJECT (FREQ|IDLETIME) <key>",
                   "(DBSIZE|RANDOMKEY|DBSIZE extra|FLUSHDB [ASYNC|SYNC|NOW]|FLUSHALL (ASYNC|SYNC NOW))"},
      .vocabulary = {{"key", {"a", "b", "c", "ab", "[", std::string("k\0\xfe", 3), std::string(300, 'k')}},
                     {"database", {"0", "0", "1", "1", "15", "16", "-1", "4294967296"}},
                     {"ttl",
                      {"1000000", "157680000", "0", "-5", "9223372036854775807", "-9223372036854775808"}},
                     {"time", {"4000000000000", "4000000100000", "0", "-5", "9223372036854775807"}},
                     {"glob", {"*", "?", "a*", "*b", "[a-c]", "[^a]*", "[", "\\[", "k*k", "[b-a]"}}},
      .rules = {{"TTL", closeInTime(1000)},
                {"PTTL", closeInTime(1)},
                {"EXPIRETIME", closeInTime(1000)},
                {"PEXPIRETIME", closeInTime(1)},
                {"OBJECT", sameShape},
                {"RANDOMKEY", sameShape},
                {"KEYS", inAnyOrder<>},
                {"SCAN", scanPageInAnyOrder}},
      .avoids = dependsOnClockOrLayout,
      .comparesChanges = true,
  };
}

const SoakedFamily soakedKeys(keys);

}  // namespace

TEST(Differential, Keys) { compareWithRedis(keys()); }
TEST(Effects, Keys) { checkEffects(keys()); }
TEST(Replication, Keys) { checkReplication(keys()); }

}  // namespace dictum::test
