#include <initializer_list>
#include <string>
#include <vector>

#include "tests/commands/jobs/long_commands.hpp"

namespace dictum::test {

namespace {

using Lines = std::vector<std::string>;

Lines followedBy(Lines lines, std::initializer_list<const char*> more) {
  lines.insert(lines.end(), more.begin(), more.end());
  return lines;
}

}  // namespace

std::vector<LongCommand> longCommandsOfLists() {
  const Lines list = {"RPUSH l {a b} x {a} x x x {c}"};
  Lines entries;
  for (const std::string key : {"s", "t"})
    for (int id = 1; id <= 12; ++id) entries.push_back("XADD " + key + " " + std::to_string(id) + " f v");
  const Lines unread = followedBy(entries, {"XGROUP CREATE s g 0", "XGROUP CREATE t g 0"});
  const Lines pending = followedBy(unread, {"XREADGROUP GROUP g ann STREAMS s >"});
  const Lines deleted = followedBy(pending, {"XDEL s 2 3 7"});
  const Lines acknowledged = followedBy(pending, {"XACK s g 1 2 3 7 9 10 12"});
  const Lines crowded = followedBy(
      pending, {"XGROUP CREATE s h 0", "XGROUP CREATE s i 0", "XCLAIM s g bob 0 3", "XCLAIM s g cy 0 4"});

  std::vector<LongCommand> rows;
  const auto add = [&](const Lines& setUp, std::initializer_list<const char*> requests) {
    for (const char* request : requests) rows.push_back({setUp, request});
  };
  add(list, {"LRANGE l 0 -1", "LRANGE l 25 25", "LINDEX l 25", "LSET l -25 y", "LPOS l c3",
             "LPOS l a2 RANK -1 COUNT 0", "LINSERT l AFTER c1 y", "LREM l 1 c5", "LREM l 0 x", "LREM l -2 a5",
             "LREM l 0 none", "LTRIM l 15 -16", "LTRIM l 3 20", "LPOP l 31", "RPOP l 100",
             "LMPOP 2 none l RIGHT COUNT 20", "SORT l BY nosort LIMIT 25 1", "BLMPOP 0 1 l LEFT COUNT 9"});
  add(unread, {"XRANGE s - +", "XREVRANGE s 11 2", "XREAD STREAMS s t 0 5", "XTRIM s MAXLEN 1",
               "XTRIM s MINID ~ 10", "XADD s MAXLEN 0 * f v", "XADD s IDMPAUTO p MINID 11 * f v",
               "XREADGROUP GROUP g ann NOACK STREAMS s >", "COPY s u"});
  add(acknowledged, {"XTRIM s MAXLEN 0 ACKED", "XADD s ACKED MAXLEN 5 * f v", "XNACK s g FAIL IDS 1 5"});
  add(crowded, {"XPENDING s g", "XPENDING s g - + 100", "XPENDING s g IDLE 5 - + 1", "XPENDING s g - + 9 ann",
                "XINFO STREAM s FULL COUNT 0", "XINFO GROUPS s", "XINFO CONSUMERS s g", "COPY s u"});

  // These change a pending entries list after they have replied.
  const auto settlingFrom = rows.size();
  add(unread, {"XREADGROUP GROUP g ann STREAMS s t > >"});
  add(deleted, {"XREADGROUP GROUP g ann STREAMS s 0", "XREADGROUP GROUP g bob CLAIM 0 STREAMS s t > >",
                "XAUTOCLAIM s g bob 0 - COUNT 9", "XCLAIM s g bob 0 {#} LASTID 99",
                "XGROUP DELCONSUMER s g ann", "XTRIM s MAXLEN 1 DELREF", "XADD s DELREF MINID 99 * f v"});
  for (auto row = settlingFrom; row < rows.size(); ++row) rows[row].readersWait = true;
  return rows;
}

}  // namespace dictum::test
