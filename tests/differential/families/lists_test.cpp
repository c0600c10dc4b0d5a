#include <gtest/gtest.h>

#include "tests/differential/harness/scenario.hpp"
#include "tests/differential/soak/families.hpp"

namespace dictum::test {

namespace {

/// A damaged deadline may be too near. Redis takes only the low 32 bits of LSET's index.
bool hasNoOneListAnswer(const Words& request) {
  if (request[0] == "LSET") return request[2].size() > 10;
  return request[0] == "PEXPIRE" && request.back() != "100000000";
}

Scenario lists() {
  return {
      .patterns = {"(LPUSH|RPUSH) <key> {<element>}", "(LPUSH|RPUSH) <key> {<element>}",
                   "(LPUSH|RPUSH|LPUSHX|RPUSHX) <key> {<element>}", "(LPOP|RPOP) <key> [<count>]",
                   "LLEN <key>", "LINDEX <key> <index>", "LSET <key> <index> <element>",
                   "LRANGE <key> <index> <index>", "LTRIM <key> (0|1|2|<index>) (-1|-2|-3|<index>)",
                   "LINSERT <key> (BEFORE|after) <element> <element>", "LREM <key> <count> <element>",
                   "LPOS <key> <element>",
                   "LPOS <key> <element> {RANK <count>|rank <integer>|COUNT <count>|MAXLEN <count>}",
                   "LMOVE <key> <key> <end> <end>", "RPOPLPUSH <key> <key>",
                   "LMPOP (1 <key>|2 <key> <key>|<integer> <key>) <end> [COUNT <count>]",
                   "(DEL <key>|SET d text|COPY <key> <key> REPLACE|PEXPIRE <key> 100000000)"},
      .vocabulary = {{"element",
                      {"", "x", "y", "7", "007", "-4097", "70000", "-9223372036854775808",
                       std::string(130, 'v'), std::string(1500, 'w')}},
                     {"end", {"LEFT", "right"}}},
      .avoids = hasNoOneListAnswer,
      .requests = 2000,
      .comparesChanges = true,
  };
}

/// The list `full` never runs dry, and no request is sent that would not reach it.
Scenario blockingForms() {
  Scenario scenario = lists();
  std::string fill = "RPUSH full";
  for (int index = 0; index < 800; ++index) fill += " e" + std::to_string(index);
  scenario.setup = {fill};
  scenario.patterns = {
      "(BLPOP|BRPOP) [<key>] full [<key>] <timeout>", "BLMOVE full (full|<key>) <end> <end> <timeout>",
      "BRPOPLPUSH full (full|<key>) <timeout>",
      "BLMPOP <timeout> (1 full|2 <key> full) <end> [COUNT (0|1|3|-1)]", "(DEL <key>|SET d text)"};
  scenario.vocabulary["timeout"] = {"0", "1", "0.25", "1e3", "-1", "soon"};
  scenario.avoids = [](const Words& request) {
    const bool moves = request[0] == "BLMOVE" || request[0] == "BRPOPLPUSH";
    return request[0].starts_with('B') && (moves ? request[1] != "full" : !mentions(request, "full"));
  };
  scenario.requests = 750;
  return scenario;
}

const SoakedFamily soakedLists(lists);

}  // namespace

TEST(Differential, Lists) { compareWithRedis(lists()); }
TEST(Effects, Lists) { checkEffects(lists()); }
TEST(Replication, Lists) { checkReplication(lists()); }
TEST(Differential, BlockingListCommands) { compareWithRedis(blockingForms()); }
TEST(Effects, BlockingListCommands) { checkEffects(blockingForms()); }
TEST(Replication, BlockingListCommands) { checkReplication(blockingForms()); }

}  // namespace dictum::test
