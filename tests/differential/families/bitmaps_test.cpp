#include <gtest/gtest.h>

#include "tests/differential/harness/scenario.hpp"
#include "tests/differential/soak/families.hpp"

namespace dictum::test {

namespace {

Scenario bitmaps() {
  return {
      .patterns = {"SETBIT <key> <offset> (0|1|1|2)", "GETBIT <key> <offset>", "BITCOUNT <key>",
                   "BITCOUNT <key> <position> <position> [BYTE|bit]", "BITPOS <key> (0|1) [<position>]",
                   "BITPOS <key> (0|1) <position> <position> [byte|BIT]", "BITOP (AND|or|XOR) <key> {<key>}",
                   "BITOP NOT <key> <key>",
                   "BITFIELD <key> {GET <type> <place>|(SET|incrby) <type> <place> <number>|OVERFLOW <mode>}",
                   "BITFIELD <key> OVERFLOW (WRAP|SAT|FAIL) {(SET|INCRBY) <type> (0|3|#1) <number>}",
                   "(BITFIELD|BITFIELD_RO) <key> [GET <type> <place>] [OVERFLOW SAT|SET u8 0 1]",
                   "BITFIELD <key> GET (u64|i65|i0|u|I8|U8|x8|u08|i8) (0|#|#-1|-1|#536870912|4294967296)",
                   "SET <key> (<value>|<run>)", "OBJECT ENCODING <key>", "SADD <key> x", "DEL <key>"},
      .vocabulary = {{"offset", {"0", "1", "7", "8", "63", "64", "300", "5000", "-1", "4294967296", "#1"}},
                     {"position",
                      {"0", "0", "1", "3", "8", "13", "40", "333", "9000", "-1", "-1", "-2", "-9", "-70",
                       "-9000", "9223372036854775807", "-9223372036854775808"}},
                     {"type", {"i1", "u1", "i5", "u7", "i8", "u8", "u13", "i32", "u33", "i63", "u63", "i64"}},
                     {"mode", {"WRAP", "sat", "FAIL"}},
                     {"place", {"0", "1", "7", "8", "61", "100", "4500", "#0", "#1", "#9"}},
                     {"number",
                      {"0", "1", "-1", "15", "-16", "127", "128", "-129", "255", "256", "4294967296",
                       "4611686018427387904", "-4611686018427387904", "9223372036854775807"}},
                     {"run", {std::string(3, '\xff'), std::string(90, '\xff'), std::string(90, '\0')}}},
      // The encodings of other types are not this family's to compare.
      .rules = {{"OBJECT",
                 [](Exchange& exchange) {
                   if (exchange.redis.text == "hashtable") sameShape(exchange);
                 }}},
      .comparesChanges = true,
  };
}

Scenario newerOperators() {
  return {
      .patterns = {"BITOP (DIFF|diff1|ANDOR|ONE) <key> <key> [<key>] [{<key>}]", "SET <key> <value>",
                   "GET <key>", "SETRANGE <key> (0|4090|9000) <value>", "(SADD d x|DEL <key>)"},
      .requests = 750,
      .comparesChanges = true,
  };
}

const SoakedFamily soakedBitmaps(bitmaps);

}  // namespace

TEST(Differential, Bitmaps) { compareWithRedis(bitmaps()); }
TEST(Differential, NewerBitOperators) { compareWithRedis(newerOperators()); }
TEST(PeersAsReplicas, NewerBitOperators) { checkPeersAsReplicas(newerOperators()); }
TEST(Effects, Bitmaps) { checkEffects(bitmaps()); }
TEST(Replication, Bitmaps) { checkReplication(bitmaps()); }

}  // namespace dictum::test
