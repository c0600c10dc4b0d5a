#include <gtest/gtest.h>

#include "tests/differential/harness/scenario.hpp"
#include "tests/differential/scripting/same_replies.hpp"
#include "tests/differential/soak/families.hpp"

namespace dictum::test {

namespace {

const Words scriptSources = {
    "return 1",
    "return {KEYS, ARGV}",
    "return redis.call('GET', KEYS[1] or 'a')",
    "return redis.call('SET', KEYS[1], ARGV[1])",
    "redis.call('APPEND', 'undeclared', 'x') return redis.call('INCR', KEYS[1])",
    "return redis.pcall('DEL', unpack(KEYS))",
    "return redis.call('PUBLISH', 'channel', 'x')",
    "#!lua\nreturn redis.call('INCR', 'counter')",
    "#!lua flags=\nerror('second line')",
    "#!lua flags=no-writes\nreturn redis.call('GET', 'counter')",
    "#!lua flags=allow-oom,no-writes flags=allow-stale\nreturn redis.call('DEL', 'counter')",
    "#!lua flags=no-cluster,allow-cross-slot-keys\nreturn 1",
    "#!lua flags=no-writes,\nreturn 1",
    "#!lua flags=NO-WRITES\nreturn 1",
    "#!lua name=x\nreturn 1",
    "#!python\nreturn 1",
    "#!lua \"\nreturn 1",
    "#!lua",
};

const Words librarySources = {
    "#!lua name=one\nredis.register_function('echo', function(keys, args) return {keys, args} end)",
    "#!lua name=one\nredis.register_function('put', function(k, a) return redis.call('SET', k[1], a[1]) end)",
    "#!LUA NAME=two\nredis.register_function('put', function(keys) return redis.call('INCR', keys[1]) end)",
    R"(#!lua name=two
       local calls = 0
       redis.register_function{function_name = 'get', description = 'Reads.', flags = {'allow-oom', 'no-writes'},
         callback = function(k) calls = calls + 1 return {calls, redis.call(k[2] and 'DEL' or 'GET', k[1])} end})",
    "#!lua name=one\nerror('broken')",
};

Scenario scripts() {
  return {
      .patterns = {"(EVAL|EVAL_RO) <script> (0|1|1|2|-1) {<key>} <value>",
                   "(EVALSHA|EVALSHA_RO) <digest> (0|1|9) <key>", "SCRIPT LOAD <script>",
                   "SCRIPT EXISTS {<digest>}", "SCRIPT (FLUSH [SYNC|ASYNC]|KILL)",
                   "FUNCTION LOAD [REPLACE] <library>",
                   "(FCALL|FCALL_RO) (echo|put|PUT|get) (0|1|1|2|-1) <key> {<value>}",
                   "FUNCTION DELETE (one|two|ONE)", "FUNCTION LIST LIBRARYNAME (one|T*|x) [WITHCODE]",
                   "FUNCTION (STATS|KILL|FLUSH [SYNC|ASYNC])"},
      .vocabulary = {{"script", scriptSources},
                     {"library", librarySources},
                     {"digest",
                      {"e0e1f9fabfc9d4800c877a703b823ac0578ff8db", "E0E1F9FABFC9D4800C877A703B823AC0578FF8DB",
                       "ffffffffffffffffffffffffffffffffffffffff", "e0e1"}}},
      // Redis lists libraries in no order.
      .rules = {{"FUNCTION",
                 [](Exchange& exchange) {
                   if (exchange.request[1] == "LIST") inAnyOrder(exchange);
                 }}},
      .comparesChanges = true,
  };
}

const SoakedFamily soaked(scripts);

}  // namespace

TEST(Differential, Scripts) { compareWithRedis(scripts()); }
TEST(Effects, Scripts) { checkEffects(scripts()); }
TEST(Replication, Scripts) { checkReplication(scripts()); }

TEST(Differential, LibraryMetadata) {
  std::vector<Words> requests;
  for (const std::string line :
       {"", "#!lua", "#!lua name=", "#!lua name=a-b", "#!lua name=a name=b", "#!lua x=1", "#!x name=a",
        "#!x name=a-b", "#! name=a", "#!lua 'name=a", "#!lua name=\"a\"", "#!lua name=a"}) {
    requests.push_back({"FUNCTION", "LOAD", line});
    requests.push_back({"FUNCTION", "LOAD", line + "\nredis.register_function('f', function() end)"});
  }
  expectSameReplies(requests);
}

TEST(Differential, FunctionRegistration) {
  std::vector<Words> requests;
  for (const char* code :
       {"",
        "return +",
        "x = 1",
        "redis.call('PING')",
        "redis.setresp(3)",
        "math.random()",
        "redis.x = 1",
        "register()",
        "register(1)",
        "register('f', f, f)",
        "register(f, f)",
        "register('f', 1)",
        "register('a b', f)",
        "register('f', f) register('f', f)",
        "register{}",
        "register{f}",
        "register{[true] = 1}",
        "register{function_name = 'f'}",
        "register{function_name = f}",
        "register{callback = f}",
        "register{callback = 1}",
        "register{description = f}",
        "register{flags = 1}",
        "register{flags = {'x'}}",
        "register{flags = {{}}}",
        "register{FUNCTION_NAME = 'f', callback = f, flags = {'NO-WRITES', 'no-cluster', 'allow-stale'}}",
        "redis.log(redis.LOG_DEBUG, ('x'):rep(2)) register('f', function() return math.max(1, 2) end)",
        "register('f', function() register('g', f) end)",
        "register('f', function() redis.register_function('g', f) end)",
        "register('f', function() return KEYS end)",
        "register('f', function() x = 1 end)",
        "register('f', function() redis.setresp(3) return false end)"}) {
    const std::string prelude = "#!lua name=a\nlocal register, f = redis.register_function, function() end\n";
    requests.push_back({"FUNCTION", "LOAD", "REPLACE", prelude + code});
    requests.push_back({"FCALL", "f", "0"});
    requests.push_back({"FUNCTION", "LIST"});
  }
  expectSameReplies(requests);
}

TEST(Differential, ScriptShow) {
  const std::string digest = "e0e1f9fabfc9d4800c877a703b823ac0578ff8db";
  const std::string withShebang = "#!lua flags=no-writes\nreturn 2";
  expectSameReplies({{"SCRIPT", "FLUSH"},
                     {"SCRIPT", "SHOW", digest},
                     {"EVAL", "return 1", "0"},
                     {"SCRIPT", "SHOW", digest},
                     {"SCRIPT", "SHOW", "E0E1F9FABFC9D4800C877A703B823AC0578FF8DB"},
                     {"SCRIPT", "SHOW", "e0e1"},
                     {"SCRIPT", "LOAD", withShebang},
                     {"SCRIPT", "SHOW", "ae33f9227913b24d053a555637f98260b23bd3a3"}},
                    Server::Kind::Valkey);
}

TEST(Differential, LibrariesRestoredFromRedis8LeaveInTheOldestFormat) {
  const Server redisServer({}, Server::Kind::Redis);
  auto redis = redisServer.connect();
  redis.runWords({"FUNCTION", "LOAD", librarySources.front()});
  const std::string payload = redis.run("FUNCTION DUMP").text;

  LocalEngine dictumServer;
  auto dictum = dictumServer.connect();
  ASSERT_EQ(dictum.runWords({"FUNCTION", "RESTORE", payload, "REPLACE"}), ok);
  const std::vector<Words> effects = dictumServer.takeEffects();
  ASSERT_EQ(effects.size(), 1U);
  const Server oldServer({}, Server::Kind::Redis70);
  auto old = oldServer.connect();
  EXPECT_EQ(old.runWords(effects.front()), ok);
  EXPECT_EQ(old.run("FUNCTION LIST WITHCODE"), redis.run("FUNCTION LIST WITHCODE"));
}

}  // namespace dictum::test
