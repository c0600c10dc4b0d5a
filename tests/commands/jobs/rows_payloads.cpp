#include "tests/commands/jobs/long_commands.hpp"

namespace dictum::test {

std::vector<LongCommand> longCommandsOfPayloads() {
  const std::string text = "SETRANGE s 3000 text";
  const std::string longText = "SETRANGE s 150000 text";
  const std::string bits = "SETBIT s 5000000 1";
  const std::string kilobyte(1000, 'x');
  const std::string setKilobyte = "SET s " + kilobyte;
  return {
      {{"RPUSH k {a}"}, "DUMP k"},
      {{"SADD k {a}"}, "DUMP k"},
      {{"HSET k {f v}"}, "DUMP k"},
      {{"ZADD k {# m}"}, "DUMP k"},
      {{"XADD k 1-1 {f v}", "XADD k 2-1 f v", "XADD k 3-1 f v"}, "DUMP k"},
      {{bits}, "DUMP s"},

      {{longText}, "GETRANGE s 5 -2"},
      {{longText}, "GETDEL s"},
      {{longText}, "GETEX s EX 100"},
      {{longText}, "GETSET s new"},
      {{longText}, "SET s new GET EX 100"},
      {{text}, "MGET s missing s s"},
      {{longText}, "DIGEST s"},
      {{text}, "SET s new IFDNE 0123456789abcdef"},
      {{text}, "DELEX s IFDNE 0123456789abcdef"},
      {{setKilobyte}, "SET s new IFEQ " + kilobyte},
      {{setKilobyte}, "DELIFEQ s " + kilobyte},
      {{"SET a " + std::string(70, 'a') + "bcbcb", "SET b abc" + std::string(70, 'b')}, "LCS a b IDX"},

      // A new string, one that must move, one that has room to grow, and one that is shared.
      {{}, longText},
      {{text, "EXPIRE s 100"}, longText},
      {{longText}, "SETRANGE s 160000 more"},
      {{longText}, "APPEND s " + std::string(5000, 'y')},
      {{longText}, "SETRANGE s 70000 " + std::string(5000, 'y')},
      {{longText, "COPY s other"}, "APPEND s more"},
      {{longText, "COPY s other"}, "SETBIT s 9 1"},
      {{text}, bits},
      {{text}, "BITFIELD s GET u8 24000 SET u8 900000 7 INCRBY u8 900000 1"},

      {{bits, text}, "BITCOUNT s 3 -1 BIT"},
      {{bits}, "BITPOS s 1"},
      {{longText, "SETRANGE d 150000 same"}, "BITOP XOR d s d"},
      {{longText, "SET t text"}, "BITOP DIFF d s t"},

      {{"PFADD a {x}", "PFADD b {y}"}, "PFCOUNT a b"},
      {{"PFADD a {x}", "PFADD b {y}"}, "PFMERGE c a b"},
  };
}

}  // namespace dictum::test
