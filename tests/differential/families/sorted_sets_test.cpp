#include <gtest/gtest.h>

#include <bit>
#include <cstdlib>

#include "tests/differential/families/whole_scans.hpp"
#include "tests/differential/harness/scenario.hpp"
#include "tests/differential/soak/families.hpp"

namespace dictum::test {

namespace {

/// A blocking command must be served by the key `full`, which the setup fills and nothing else writes to.
bool mayBlock(const Words& request) {
  if (request[0] == "BZMPOP") return request.size() > 4 && (request[3] != "full" || request.back() != "2");
  return request[0].starts_with("BZPOP") && !mentions(request, "full");
}

/// Only the keys `x` and `y` have equal scores throughout, and a range of names means nothing in any other.
bool mixesScoresAndNames(const Words& request) {
  const auto isLexKey = [](const std::string& key) { return key == "x" || key == "y"; };
  if (request[0] == "ZADD" && isLexKey(request[1])) {
    for (std::size_t at = 2; at < request.size(); at += 2)
      if (request[at] != "0") return true;
    return false;
  }
  const std::size_t source = request[0] == "ZRANGESTORE" ? 2 : 1;
  const bool byName = request[0].find("LEX") != std::string::npos || mentions(request, "BYLEX");
  return byName && request.size() > source && !isLexKey(request[source]);
}

bool isUnfitForComparison(const Words& request) {
  // A cursor means nothing to the other server, and a short page may hold any members.
  const bool partialScan =
      request[0] == "ZSCAN" && (request.size() < 5 || request[2] != "0" || request[4] != "100000");
  return partialScan || mayBlock(request) || mixesScoresAndNames(request);
}

void samePage(Exchange& exchange) {
  exchange.dictum.items[1] = exchange.dictum[1].sorted(2);
  exchange.redis.items[1] = exchange.redis[1].sorted(2);
  // Redis prints a large set's scores for ZSCAN with other digits, which read back the same.
  for (Resp* page : {&exchange.dictum, &exchange.redis})
    for (std::size_t at = 1; at < (*page)[1].items.size(); at += 2) {
      std::string& score = page->items[1].items[at].text;
      score = testing::PrintToString(std::bit_cast<std::uint64_t>(std::strtod(score.c_str(), nullptr)));
    }
}

Scenario sortedSets(const Words& weights) {
  Scenario scenario{
      .patterns =
          {"ZADD <key> {<float> <member>}",
           "ZADD <key> {<float> <member>}",
           "ZADD <key> [NX|XX] [GT|LT] [CH] {<float> <member>}",
           "ZADD <key> {nx|xx|gt|lt|ch|incr} <float> <member> [<float> <member>]",
           "ZADD <key> [NX|XX] [GT|LT] INCR <float> <member>",
           "ZADD (x|y) {0 <member>}",
           "ZINCRBY <key> <float> <member>",
           "(ZREM|ZMSCORE) <key> {<member>}",
           "ZSCORE <key> <member>",
           "(ZRANK|ZREVRANK) <key> <member> [WITHSCORE]",
           "ZCARD <key>",
           "ZRANDMEMBER <key> [<count> [WITHSCORES]]",
           "ZSCAN <key> 0 COUNT 100000 [MATCH (*|m*|?|1*)]",
           "(ZRANGE|ZREVRANGE) <key> <index> <index> [WITHSCORES]",
           "(ZRANGE|ZRANGESTORE <key>) <key> <index> <index> [REV] [LIMIT <count> <count>]",
           "ZRANGE <key> <score> <score> BYSCORE [REV] [LIMIT <count> <count>] [WITHSCORES]",
           "ZRANGESTORE <key> <key> <score> <score> BYSCORE [REV] [LIMIT <count> <count>]",
           "(ZRANGE|ZRANGESTORE <key>) (x|y) <name> <name> BYLEX [REV] [LIMIT <count> <count>]",
           "(ZRANGE|ZREVRANGE|ZRANGEBYSCORE) x <score> <score> {rev|byscore|bylex|withscores|limit 1 2}",
           "(ZRANGEBYSCORE|ZREVRANGEBYSCORE) <key> <score> <score> [WITHSCORES] [LIMIT <count> <count>]",
           "(ZRANGEBYLEX|ZREVRANGEBYLEX) (x|y) <name> <name> [LIMIT <count> <count>]",
           "(ZCOUNT|ZCOUNT|ZREMRANGEBYSCORE) <key> <score> <score>",
           "(ZLEXCOUNT|ZLEXCOUNT|ZREMRANGEBYLEX) (x|y) <name> <name>",
           "ZREMRANGEBYRANK <key> <index> <index>",
           "(ZPOPMIN|ZPOPMAX) <key> [<count>]",
           "ZMPOP (1 <key>|2 <key> <key>) (MIN|MAX) [COUNT <count>]",
           "(BZPOPMIN|BZPOPMAX) [<key>] full (0|0.5|-1)",
           "BZMPOP 0 2 full <key> (MIN|MAX) COUNT 2",
           "(ZUNION|ZINTER) 2 <key> <key> [WEIGHTS <weight> <weight>] [AGGREGATE (SUM|MIN|MAX)] [WITHSCORES]",
           "(ZUNION|ZINTER|ZDIFF) (1 <key>|3 <key> <key> <key>) [WEIGHTS <weight>] [WITHSCORES]",
           "(ZUNIONSTORE|ZINTERSTORE) <key> 2 <key> <key> [WEIGHTS <weight> <weight>] [AGGREGATE max]",
           "(ZUNIONSTORE|ZINTERSTORE|ZDIFFSTORE) <key> (1 <key>|2 <key> <key>|3 <key> <key> <key>)",
           "ZINTERCARD (1 <key>|2 <key> <key>) [LIMIT <count>]",
           "(SADD d {<member>}|SET c text|DEL <key>|EXPIRE <key> 100000)"},
      .vocabulary = {{"score",
                      {"-inf", "-inf", "+inf", "+inf", "0", "(0", "1", "(1", "-1", "0.5", "(2.25", "1e3",
                       "(-inf", "(inf", "(", "1e999", "0x2", "[1"}},
                     {"name",
                      {"-", "-", "+", "+", "[", "(", "[1", "(1", "[m", "[m3", "(m3", "(9", "m", "+x"}},
                     {"weight", weights}},
      .rules = {{"ZRANDMEMBER", sameShape}, {"ZSCAN", samePage}},
      .avoids = isUnfitForComparison,
      .setup = {"ZADD full"},
      .comparesChanges = true,
  };
  for (int member = 0; member < 150; ++member) scenario.setup[0] += " <float> f" + std::to_string(member);
  return scenario;
}

Scenario counting() {
  return {
      .patterns = {"ZADD <key> {<float> <member>}", "(SADD d {<member>}|DEL <key>)",
                   "(ZUNION|ZINTER) 2 <key> <key> [WEIGHTS <float> <float>] AGGREGATE COUNT WITHSCORES",
                   "(ZUNIONSTORE|ZINTERSTORE) <key> 3 <key> <key> <key> [WEIGHTS <float> <float> <float>] "
                   "AGGREGATE count"},
      .vocabulary = {{"member", {"p", "q", "r", "s", "t", "u"}}},
      .requests = 750,
      .comparesChanges = true,
  };
}

const SoakedFamily soakedSortedSets([] { return sortedSets({"1", "2", "0.1", "inf"}); });

}  // namespace

TEST(Differential, SortedSets) { compareWithRedis(sortedSets({"1", "2", "0.1", "-1", "0", "inf"})); }
TEST(Differential, AggregateCount) { compareWithRedis(counting()); }
TEST(PeersAsReplicas, AggregateCount) { checkPeersAsReplicas(counting()); }
TEST(Differential, ScanWithoutScores) {
  compareWithRedis({
      .patterns = {"ZADD <key> {<float> <member>}",
                   "ZSCAN <key> 0 COUNT 100000 NOSCORES [MATCH (m*|?)] [noscores]"},
      .rules = {{"ZSCAN", comparingWholeScans<1>}},
      .avoids =
          [](const Words& request) {
            return request[0] == "ZSCAN" && (hasOddCursor(request) || !mentions(request, "NOSCORES"));
          },
      .requests = 500,
      .peer = Server::Kind::Valkey,
  });
}
TEST(Replication, SortedSets) { checkReplication(sortedSets({"1", "2", "0.1", "inf"})); }

TEST(Effects, SortedSets) {
  // Other weights make a score of -0, which keeps its sign only where the limits give a large form.
  Scenario scenario = sortedSets({"1", "2", "0.1", "inf"});
  scenario.avoids = [](const Words& request) {
    const bool oddWeight =
        mentions(request, "WEIGHTS") && (mentions(request, "0") || mentions(request, "-1"));
    return oddWeight || isUnfitForComparison(request);
  };
  checkEffects(scenario);
}

}  // namespace dictum::test
