#include "tests/commands/jobs/long_commands.hpp"

namespace dictum::test {

std::vector<LongCommand> longCommandsOfSets() {
  std::vector<LongCommand> rows;
  const auto add = [&](const std::vector<std::string>& setUp, const std::vector<std::string>& requests,
                       bool random = false) {
    for (const std::string& request : requests) rows.push_back({setUp, request, random});
  };

  const std::vector<std::string> sets = {"SADD s {a} {b}", "SADD t {b} {c}", "SADD u {c}", "SET d old"};
  add(sets, {"SMEMBERS s", "SMISMEMBER s {a} {c}", "SSCAN s 0 COUNT 100", "SSCAN s 0 COUNT 100 MATCH none"});
  add(sets, {"SUNION s t u", "SINTER s t", "SINTER s u", "SDIFF s t", "SDIFF s s", "SINTERCARD 2 s t"});
  add(sets, {"SINTERCARD 2 s t LIMIT 11", "SUNIONSTORE d s t", "SUNIONSTORE s s t", "SINTERSTORE d s t"});
  add(sets,
      {"SINTERSTORE d s u", "SDIFFSTORE t s t", "SDIFFSTORE d s {missing}", "SPOP s 24", "COPY s d REPLACE"});
  add(sets, {"SRANDMEMBER s 20", "SRANDMEMBER s -40", "SPOP s 5", "SPOP s 12", "SPOP s 23"}, true);

  const std::vector<std::string> hash = {"HSET h {# a}"};
  const std::vector<std::string> timedHash = {"HSET h {# a}", "HEXPIRE h 100 FIELDS 2 1 2"};
  for (const auto& setUp : {hash, timedHash}) {
    add(setUp, {"COPY h d", "HGETALL h", "HKEYS h", "HVALS h", "HSCAN h 0 COUNT 100", "HMGET h {#}",
                "HTTL h FIELDS 12 {#}"});
    add(setUp, {"HRANDFIELD h 10 WITHVALUES", "HRANDFIELD h -30"}, true);
  }

  const std::vector<std::string> sortable = {"RPUSH l {#}", "SADD s {a}", "ZADD z {# m}", "MSET {w# #}",
                                             "HSET h3 f 7"};
  add(sortable,
      {"SORT l DESC", "SORT_RO s ALPHA LIMIT 3 2", "SORT z BY nosort DESC", "SORT l BY w* GET # GET w*"});
  add(sortable,
      {"SORT l LIMIT 0 5 STORE d", "SORT s BY w* ALPHA STORE s", "SORT l BY h*->f GET h*->f STORE d"});

  add({"MSET {k# v}", "SADD s m"}, {"KEYS *", "KEYS k1*", "SCAN 0 COUNT 100", "SCAN 0 COUNT 100 TYPE set"});
  return rows;
}

}  // namespace dictum::test
