#include "commands/scripting/runtime/digest.hpp"
#include "commands/scripting/scripting.hpp"
#include "tests/commands/scripting/script_test.hpp"

namespace dictum::test {

using Eval = ScriptTest;

TEST_F(Eval, AnUnknownDigestGivesExactlyNoscript) {
  const Error noScript("NOSCRIPT No matching script. Please use EVAL.");
  const std::string digest = run("SCRIPT LOAD 'return 1'").text;
  EXPECT_EQ(runWords({"EVALSHA", digest, "0"}), Integer(1));
  EXPECT_EQ(run("EVALSHA short 0"), noScript);
  run("SCRIPT FLUSH");
  EXPECT_EQ(runWords({"EVALSHA", digest, "0"}), noScript);
  EXPECT_EQ(runWords({"EVALSHA_RO", digest, "0"}), noScript);
}

TEST_F(Eval, AllScriptsStayByDefault) {
  for (int i = 0; i < 600; ++i) ASSERT_EQ(eval("return " + std::to_string(i)), Integer(i));
  EXPECT_EQ(engine().scripting().cachedScripts(), 600U);
}

TEST_F(Eval, WithALimitOnlyTheLatestScriptsStayUnlessTheyWereLoaded) {
  engine().store().environment().limits.maxEvalScripts = 500;
  const auto digestOf = [](std::string_view source) {
    return std::string(commands::scripting::Digest::of(source).view());
  };
  commands::Scripting& scripting = engine().scripting();
  for (const char* line : {"SCRIPT LOAD 'return -1'", "EVAL 'return -1' 0", "EVAL 'return -2' 0",
                           "SCRIPT LOAD 'return -2'", "EVAL 'return -3' 0", "EVAL_RO 'return -4' 0"})
    run(line);
  std::size_t luaBytesWhenFull = 0;
  for (int i = 0; i < 4000; ++i) {
    ASSERT_EQ(eval("return " + std::to_string(i)), Integer(i));
    ASSERT_EQ(runWords({"EVALSHA", digestOf("return -3"), "0"}), Integer(-3));
    if (i == 500) luaBytesWhenFull = scripting.memoryUsage();
  }
  for (const auto& [number, cached] : {std::pair{-1, 1}, {-2, 1}, {-3, 1}, {-4, 0}, {3500, 0}, {3501, 1}})
    EXPECT_EQ(runWords({"SCRIPT", "EXISTS", digestOf("return " + std::to_string(number))})[0],
              Integer(cached))
        << number;
  EXPECT_EQ(scripting.cachedScripts(), 502U);
  EXPECT_EQ(scripting.evictedScripts(), 3502U);
  EXPECT_LT(scripting.memoryUsage(), 3 * luaBytesWhenFull);

  run("SCRIPT FLUSH");
  EXPECT_EQ(eval("return 1"), Integer(1));
  EXPECT_EQ(scripting.evictedScripts(), 3502U);
}

TEST_F(Eval, KeysNeedNotBeDeclared) {
  EXPECT_EQ(eval("return redis.call('SET', 'k', 'v')"), ok);
  EXPECT_EQ(run("GET k"), Bulk("v"));
}

TEST_F(Eval, WholeNumbersReachCommandsAsDigits) {
  for (const std::string number : {"7", "-7", "0", "1700000000000"}) {
    for (const char* route :
         {"n", "n * 2 / 2", "tostring(n)", "cjson.encode(n)", "cjson.decode(cjson.encode({n}))[1]",
          "cjson.decode(n .. '.0')", "cmsgpack.unpack(cmsgpack.pack(n))"})
      EXPECT_EQ(eval("local n = " + number + " return redis.call('ECHO', " + route + ')'), Bulk(number))
          << route;
  }
  EXPECT_EQ(eval("return redis.call('ECHO', 1.7e15)"), Bulk("1700000000000000"));
  EXPECT_EQ(eval("return redis.call('ECHO', math.ceil(-0.5))"), Bulk("0"));
}

TEST_F(Eval, FractionsReachCommandsWithTheFewestDigits) {
  EXPECT_EQ(eval("return redis.call('ECHO', 0.1)"), Bulk("0.1"));
  EXPECT_EQ(eval("return redis.call('ECHO', 1/3)"), Bulk("0.3333333333333333"));
}

TEST_F(Eval, ABlockingCommandReturnsAtOnce) {
  EXPECT_EQ(eval("return redis.call('BZPOPMIN', 'zset', 0)"), nil);
  EXPECT_EQ(run("PING"), Simple("PONG"));
}

TEST_F(Eval, BlockedClientsAreServedOnlyAfterTheScript) {
  auto waiter = connect();
  waiter.send("BZPOPMIN zset 0");
  EXPECT_EQ(eval("redis.call('ZADD', 'zset', 1, 'x') return redis.call('ZCARD', 'zset')"), Integer(1));
  EXPECT_EQ(waiter.receive(), (Bulks{"zset", "x", "1"}));
}

TEST_F(Eval, TheClockStandsStill) {
  scripting().host().log = [this](int, std::string_view) { advance(1s); };
  run("SET k v PX 100");
  EXPECT_EQ(eval("redis.log(0, '') return redis.call('PTTL', 'k')"), Integer(100));
  EXPECT_EQ(run("GET k"), nil);
}

TEST_F(Eval, WritesLeaveAsEffects) {
  const auto effectsOfScript = [this](const std::string& source) {
    return effectsOf("EVAL \"" + source + "\" 0");
  };
  EXPECT_EQ(effectsOfScript("return redis.call('GET', 'k')"), "");
  EXPECT_EQ(effectsOfScript("redis.call('SET', 'k', 1)"), "SET k 1");
  EXPECT_EQ(effectsOfScript("redis.call('INCR', 'k') redis.call('PEXPIRE', 'k', 5) error('late')"),
            "MULTI; INCR k; PEXPIREAT k 1700000000005; EXEC");
}

TEST_F(Eval, WhatAScriptChoosesEndsWithIt) {
  run("MULTI");
  eval("redis.set_repl(redis.REPL_NONE) redis.setresp(3) redis.call('SELECT', 1) redis.call('SET', 'a', 1)");
  eval("redis.call('SET', 'b', 1) return redis.call('GET', 'a') == false");
  takeEffects();
  EXPECT_EQ(run("EXEC"), (Array{nil, Integer(1)}));
  EXPECT_EQ(takeEffects(), (std::vector<Words>{{"SET", "b", "1"}}));
}

TEST_F(Eval, AnErrorIsCountedOnce) {
  const auto& counters = engine().dispatcher().counters();
  std::uint64_t expected = 0;
  for (const char* source : {"redis.call('INCRBY', 'k', 'x')", "return redis.pcall('INCRBY', 'k', 'x')",
                             "redis.call('nothing')", "error('x')", "return {err = 'MY error'}"}) {
    EXPECT_TRUE(eval(source).isError());
    EXPECT_EQ(counters.errors.total, ++expected) << source;
  }
}

TEST_F(Eval, AnErrorTableWithoutTextIsAnUnknownError) {
  EXPECT_TRUE(failsWith(eval("error({})"), "ERR unknown error script: "));
  EXPECT_TRUE(failsWith(eval("error(redis)"), "ERR unknown error script: "));
}

TEST_F(Eval, TheVersionIsThatOfRedis72) {
  EXPECT_EQ(eval("return {redis.REDIS_VERSION, redis.REDIS_VERSION_NUM}"),
            (Array{Bulk("8.8.0"), Integer(0x080800)}));
}

TEST_F(Eval, LogJoinsItsArguments) {
  std::string logged;
  scripting().host().log = [&](int level, std::string_view message) {
    logged = std::to_string(level).append(message);
  };
  eval("redis.log(redis.LOG_NOTICE, 'a', 1, 'b')");
  EXPECT_EQ(logged, "2a 1 b");
}

TEST_F(Eval, FlushGivesBackTheMemory) {
  eval("return 1");
  eval("return 1");
  eval("return +");
  EXPECT_EQ(scripting().cachedScripts(), 1U);
  EXPECT_GT(scripting().memoryUsage(), 0U);
  run("SCRIPT FLUSH");
  EXPECT_EQ(scripting().cachedScripts(), 0U);
  EXPECT_EQ(scripting().memoryUsage(), 0U);
}

TEST_F(Eval, ArgumentsThatFillTheStackLeaveRoomForTheReply) {
  for (int count = 7990; count <= 7997; ++count)
    EXPECT_EQ(eval("local t = {} for i = 1, " + std::to_string(count) +
                   " do t[i] = i end return #redis.call('MGET', unpack(t))"),
              Integer(count));
}

TEST_F(Eval, APublishedMessageLeavesOnlyIfTheScriptLetsIt) {
  EXPECT_EQ(effectsOf(R"lua(EVAL "redis.call('PUBLISH', 'c', 'm')" 0)lua"), "PUBLISH c m");
  EXPECT_EQ(effectsOf(R"lua(EVAL "redis.set_repl(redis.REPL_NONE) redis.call('PUBLISH', 'c', 'm')" 0)lua"),
            "");
}

TEST_F(ScriptTest, LineBreaksInAnErrorDoNotEndTheReply) {
  EXPECT_TRUE(failsWith(eval(R"(assert(false, 'a\r\nb'))"), "ERR user_script:1: a  b script: "));
  EXPECT_EQ(run("PING"), Simple("PONG"));
}

}  // namespace dictum::test
