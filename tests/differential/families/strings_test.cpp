#include <gtest/gtest.h>

#include "tests/differential/harness/scenario.hpp"
#include "tests/differential/scripting/same_replies.hpp"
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

/// Redis sends two replies to a SET with GET and a digest of the wrong length.
bool isUnfitForRedis8(const Words& request) {
  if (request.size() < 2) return false;
  const bool comparesDigest = mentions(request, "IFDEQ") || mentions(request, "IFDNE");
  const bool endsInWholeDigest = request.end()[-2].starts_with("IFD") && request.back().size() == 16;
  return namesANearDeadline(request) || (comparesDigest && mentions(request, "GET") && !endsInWholeDigest);
}

Scenario conditionsAndBounds() {
  const std::string lifetime = " [EX <ttl>|PX <ttl>|EXAT <time>|PXAT <time>";
  return {
      .patterns = {"SET <key> <value>", "(GET|DIGEST|PERSIST) <key>", "(SADD d x|DEL <key>)",
                   "SET <key> <value> [GET]" + lifetime +
                       "|PXAT 5|KEEPTTL] ((IFEQ|IFNE) <value>|(IFDEQ|IFDNE) <digest>)",
                   "SET <key> <value> {NX|XX|IFEQ <value>|IFNE <value>|IFDEQ <digest>|IFDNE <digest>}",
                   "DELEX <key> [(IFEQ|ifne) <value>|(ifdeq|IFDNE) <digest>|IFEQ <value>]",
                   "MSETEX (1 <key> <value>|2 <key> <value> <key> <value>|<count> <key> <value>) [NX|XX]" +
                       lifetime + "|KEEPTTL]",
                   "MSETEX 1 <key> <value> {NX|XX|GET|KEEPTTL|EX <ttl>|PX <ttl>|IFEQ x}",
                   "INCREX <key> [BYINT <integer>] [LBOUND <integer>] [UBOUND <integer>] [SATURATE]" +
                       lifetime + "|PXAT 5|PERSIST] [ENX]",
                   "INCREX <key> BYFLOAT <float> [LBOUND <float>] [UBOUND <float>] [SATURATE] [EX <ttl>]",
                   std::string("INCREX <key> {BYINT <value>|BYFLOAT <value>|LBOUND <value>|UBOUND ") +
                       "<value>|SATURATE|ENX|PERSIST|EX <ttl>}"},
      .vocabulary = {{"key", {"a", "b", "c", "d"}},
                     {"value", {"v", "v", "", "7", "-12", "3.25", "inf", std::string(600, 'w')}},
                     // The first is that of `v`.
                     {"digest", {"f7042be43fb80714", "F7042BE43FB80714", "0000000000000000", "f704"}},
                     {"ttl", {"1000000", "157680000", "157680000", "0", "9223372036854775807"}},
                     {"time", {"4000000000000", "4000000000000", "0"}}},
      .avoids = isUnfitForRedis8,
      .requests = 4000,
      .comparesChanges = true,
  };
}

Scenario valkeyConditions() {
  return {
      .patterns = {"SET <key> <value> [IFEQ <value>] [GET] [KEEPTTL]", "DELIFEQ <key> <value>",
                   "(SADD d x|DEL d)"},
      .vocabulary = {{"key", {"a", "b", "d"}}, {"value", {"v", "w", ""}}},
      .requests = 500,
      .comparesChanges = true,
      .peer = Server::Kind::Valkey,
  };
}

const SoakedFamily soakedStrings(strings);

}  // namespace

TEST(Differential, Strings) { compareWithRedis(strings()); }
TEST(Differential, StringConditionsAndBounds) { compareWithRedis(conditionsAndBounds()); }
TEST(Effects, StringConditionsAndBounds) { checkEffects(conditionsAndBounds()); }
TEST(PeersAsReplicas, StringConditionsAndBounds) { checkPeersAsReplicas(conditionsAndBounds()); }
TEST(Differential, ValkeyStringConditions) { compareWithRedis(valkeyConditions()); }
TEST(PeersAsReplicas, ValkeyStringConditions) { checkPeersAsReplicas(valkeyConditions()); }
TEST(Effects, Strings) { checkEffects(strings()); }
TEST(Replication, Strings) { checkReplication(strings()); }

TEST(Differential, KeysOfStringConditions) {
  std::vector<Words> requests;
  for (const std::string request :
       {"SET k v IFEQ a", "SET k ifeq", "SET k v ifdne a GET", "DELEX k", "DELEX k IFNE a", "DELEX k a b",
        "MSETEX 2 a 1 b 2 NX", "MSETEX 3 a 1", "MSETEX 0 a 1"})
    requests.push_back(wordsOf("COMMAND GETKEYSANDFLAGS " + request));
  expectSameReplies(requests);
}

}  // namespace dictum::test
