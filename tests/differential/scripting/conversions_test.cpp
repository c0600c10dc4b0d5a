#include <gtest/gtest.h>

#include "tests/differential/scripting/same_replies.hpp"

namespace dictum::test {

TEST(Differential, LuaValuesAsReplies) {
  expectSameResults(
      {"return ", "redis.setresp(3) return "},
      {
          "nil",
          "{true, false}",
          "1, 2",
          "{3.99, -3.99, 2^53, 1e300, -1e300, 0/0}",
          R"({'', 'a\0b\r\n', KEYS, ARGV})",
          "{{}, {{}}, {1, {2, {3}}}}",
          "{1, 2, nil, 4}",
          "{1, 2, 3, 4, 5, 6, 7, 8, name = 1}",
          "{[1] = 'a', [2] = 'b', [4] = 'd'}",
          "{type, cjson.null, coroutine.create(function() end), 1}",
          "setmetatable({}, {__index = function() error('no') end})",
          "redis",
          "{ok = 'fine'}",
          R"({ok = 'a\r\nb\0c'})",
          "{ok = 1}",
          "{'x', ok = 'wins'}",
          "{1, 2, 3, 4, 5, 6, 7, 8, ok = 'wins'}",
          "{err = 'MY error'}",
          "{err = 'word'}",
          "{err = ''}",
          R"({err = 'a\r\nb'})",
          "{err = 'first', ok = 'second'}",
          "{1, {err = 'MY error'}, {ok = 'fine'}}",
          "{{double = 3.5}, {double = 7}, {double = 1/0}, {double = '1'}}",
          R"({{big_number = '123456789012345678901234567890'}, {big_number = '1\r\n2'}, {big_number = 1}})",
          R"({verbatim_string = {format = 'txt', string = 'a\r\nb'}})",
          "{verbatim_string = {format = 'm', string = ''}}",
          "{verbatim_string = {format = 'longer', string = 'x'}}",
          "{verbatim_string = {format = 'txt'}}",
          "{{map = {}}, {map = {a = {map = {[1] = true}}}}, {map = 1}}",
          "{{set = {}}, {set = {a = false}}, {set = {5, 6}}}",
          "{redis.status_reply('fine'), redis.status_reply(), redis.status_reply(1)}",
          "{redis.error_reply('MY error'), redis.error_reply('-MY error'), redis.error_reply('word')}",
          R"({redis.error_reply(''), redis.error_reply('MY error\r\n'), redis.error_reply('a', 'b')})",
      });
}

TEST(Differential, RepliesAsLuaValues) {
  expectSameResults({"", "redis.setresp(3) "},
                    {
                        "return redis.call('SET', KEYS[1], ARGV[1])",
                        "return cjson.encode(redis.call('SET', KEYS[1], ARGV[1]))",
                        "return redis.call('INCRBY', KEYS[1], 1700000000000)",
                        "return {type(redis.call('GET', 'none')), redis.call('GET', 'none')}",
                        "return redis.call('MGET', 'a', 'none', 'a')",
                        "return redis.call('KEYS', 'none')",
                        R"(return redis.call('ECHO', 'a\0\r\nb'))",
                        "return {redis.call('ECHO', 0.5), redis.call('ECHO', -7), redis.call('ECHO', 2^53)}",
                        "return redis.call('MSET', 'x', 'ohmytext', 'y', 'mynewtext')",
                        "return redis.call('LCS', 'x', 'y', 'IDX')[2]",
                        "redis.call('HSET', 'h', 'f', 'v') return redis.call('HGETALL', 'h')",
                        "return cjson.encode(redis.call('HGETALL', 'h'))",
                        "redis.call('SADD', 's', 'm') return redis.call('SMEMBERS', 's')",
                        "return cjson.encode(redis.call('SMEMBERS', 's'))",
                        "return redis.call('ZADD', 'z', 1.5, 'm', '-inf', 'n')",
                        "return redis.call('ZRANGE', 'z', 0, -1, 'WITHSCORES')",
                        "return cjson.encode(redis.call('ZSCORE', 'z', 'm'))",
                        "return redis.pcall('INCRBY', 'a', 'x')",
                        "return {redis.pcall('INCRBY', 'a', 'x').err}",
                        "redis.call('SELECT', 1) return redis.call('DBSIZE')",
                        "return redis.call('EXISTS', 'a')",
                    });
}

TEST(Differential, ScriptErrors) {
  expectSameResults(
      {"", "\n\n"},
      {
          "return +",
          "local x = nil; return x.y",
          "error('text')",
          "error('text', 0)",
          "error()",
          "error(7)",
          "error({err = 'MY error'})",
          "error(redis.error_reply('MY error'))",
          "error(setmetatable({err = 'MY error'}, {}))",
          "local function f() return 1 + f() end return f()",
          "redis.call()",
          "redis.call('nothing')",
          "redis.call('OBJECT', 'nothing')",
          "redis.call('GET')",
          "redis.call('GET', {})",
          "redis.call('GET', nil)",
          "redis.call('MULTI')",
          "redis.call('EVAL', 'return 1', 0)",
          "redis.call('INCRBY', 'a', 'x')",
          "return redis.call('INCRBY', 'a', 'x')",
          "return {redis.pcall(), redis.pcall('nothing'), redis.pcall('GET'), redis.pcall('GET', true)}",
          "return {pcall(redis.call, 'INCRBY', 'a', 'x')}",
          "return {pcall(error, {1})}",
          "return {pcall(function(...) return ... end, 1, 2)}",
          "return {xpcall(function() redis.call('nothing') end, function(e) return e.err end)}",
          "return {coroutine.resume(coroutine.create(function() return redis.call('PING') end))}",
          "coroutine.wrap(function() error('inner') end)()",
          "coroutine.yield()",
          "redis.setresp()",
          "redis.setresp(4)",
          "redis.set_repl(4)",
          "redis.sha1hex()",
          "return {redis.sha1hex(''), redis.sha1hex('abc'), redis.sha1hex(7), redis.sha1hex({})}",
          "redis.log(1)",
          "redis.log('x', 'y')",
          "redis.log(4, 'y')",
          "return redis.log(redis.LOG_DEBUG, 'a', {}, 1)",
          "return {redis.replicate_commands(), redis.breakpoint(), redis.acl_check_cmd('GET', 'a')}",
          "redis.acl_check_cmd('nothing')",
          "return {redis.REPL_NONE, redis.REPL_AOF, redis.REPL_SLAVE, redis.REPL_REPLICA, redis.REPL_ALL}",
      });
}

TEST(Differential, ScriptSandbox) {
  expectSameResults(
      {""}, {
                "x = 1",
                "redis = 1",
                "return x",
                "return _G[{}]",
                "function f() end",
                "redis.call = nil",
                "cjson.extra = 1",
                "string.len = nil",
                "rawset(_G, 'x', 1)",
                "setmetatable(_G, {})",
                "getmetatable('').__index.len = nil",
                "return {rawget(_G, 'io') == nil, rawget(redis, 'LOG_WARNING'), getmetatable(redis) == nil}",
                "local n = {} for k in pairs(os) do n[#n + 1] = k end return n",
                "return {type(os.clock()), os.clock() >= 0}",
                "os.clock = nil",
                "local n = {} for k in next, string do n[#n + 1] = k end table.sort(n) return n",
                "KEYS[1] = 'changed' table.insert(ARGV, 'more') return {KEYS, ARGV}",
                "return loadstring('return KEYS[1]')()",
                "return {select(2, loadstring('return +'))}",
                "return {select(2, loadstring(string.dump(function() end), 'name'))}",
                "local p = {'return ', '4', 2} return load(function() return table.remove(p, 1) end)()",
                "return {unpack({1, 2, 3}, 2)}",
                "return unpack({}, 1, 1e6)",
                "math.randomseed(42) return {math.random(1000), math.random(-5, 5), tostring(math.random())}",
                "math.randomseed(-1) return math.random(2^31 - 1)",
                "math.random(0)",
                "math.random(2, 1)",
                "math.random(1, 2, 3)",
                "string.rep()",
                "return {('a.b'):find('.', 1, true), ('a b'):match('(%a) (%a)'), (('abc'):gsub('b', 'x'))}",
            });
}

TEST(Differential, OpeningBracketsInsideLongStringsAndComments) {
  expectSameResults({"", "local s = [[ [[ ]] ", "--[[ [[\n]] ", "-- it's [[ \n"},
                    {
                        "return [[a[[b]]",
                        "return {[[[[]], [[[]], [[[[[]], [[\n[[\n]]}",
                        "return [[a[[b]=]c]==]]",
                        R"(return {[=[ [[ ]] [=[ ]=], '[[', [[ [[ ]], "\"[[", [[ '[[ ]]})",
                        "local t = {['[['] = 1} return t[ [[[[]] ] --[[ [[ ]] + 1 --[==[ ]] ]==]",
                        "return loadstring('return [[a[[b]]')()",
                        "local s = [[\n[[\n]] error('on this line')",
                        "return [[a[[b]]c]]",
                        "return [[a[[b",
                        "--[[a[[b]",
                    });
}

TEST(Differential, ScriptsAndLibrariesHaveValkeysNames) {
  const std::string names =
      "local function names(t) local n = {} for k in pairs(t) do "
      "n[#n + 1] = k:match('^_?%a.*') end table.sort(n) return n end ";
  expectSameReplies(
      {{"EVAL", names + "return {names(_G), names(server), server == redis}", "0"},
       {"EVAL", "return {server.SERVER_NAME, server.VALKEY_VERSION, server.VALKEY_VERSION_NUM}", "0"},
       {"EVAL", "server.call('SET', KEYS[1], 'v') return server.pcall('GET', KEYS[1])", "1", "k"},
       {"EVAL", "return {(pcall(function() server.call = nil end)), (pcall(function() server = 1 end))}",
        "0"},
       {"FUNCTION", "LOAD",
        "#!lua name=a\n" + names +
            "local loading, same = server, server == redis server.register_function('f', function() "
            "return {names(loading), same, server.call('GET', 'k')} end)"},
       {"FCALL", "f", "0"}},
      Server::Kind::Valkey);
}

}  // namespace dictum::test
