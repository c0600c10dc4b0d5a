#include "tests/commands/scripting/script_test.hpp"

namespace dictum::test {

using ScriptSandbox = ScriptTest;

TEST_F(ScriptSandbox, NothingLeadsOutside) {
  for (const std::string name : {"io", "debug", "package", "require", "module", "dofile", "loadfile", "print",
                                 "getfenv", "setfenv", "newproxy"})
    EXPECT_TRUE(failsWith(eval("return " + name), "nonexistent global variable '" + name));
}

TEST_F(ScriptSandbox, BytecodeIsNeverLoaded) {
  const std::string dump = "local code = string.dump(function() return 1 end) ";
  EXPECT_EQ(eval(dump + "return type(loadstring(code))"), Bulk("nil"));
  EXPECT_EQ(eval(dump + "return type(load(function() local c = code code = nil return c end))"), Bulk("nil"));
  EXPECT_TRUE(failsWith(eval(eval(dump + "return code").text), "Error compiling script"));
}

TEST_F(ScriptSandbox, SharedTablesRefuseEveryKindOfWrite) {
  for (const std::string table :
       {"_G", "_G._G", "redis", "string", "table", "math", "coroutine", "cjson", "cmsgpack", "bit", "struct",
        "getmetatable('')", "getmetatable('').__index", "select(2, pairs(redis))", "rawget(_G, 'math')",
        "loadstring('return _G')()"}) {
    for (const char* write : {"t.x = 1", "t[next(t)] = nil", "rawset(t, 'x', 1)", "setmetatable(t, nil)",
                              "table.insert(t, 1)", "coroutine.wrap(function() t.x = 1 end)()"})
      EXPECT_TRUE(failsWith(eval("local t = " + table + ' ' + write), "readonly table"))
          << table << ": " << write;
    EXPECT_EQ(eval("return getmetatable(" + table + ')'), nil);
  }
}

TEST_F(ScriptSandbox, TheRegistryIsOutOfReach) {
  EXPECT_TRUE(failsWith(eval("return next('_LOADED')"), "table expected"));
  EXPECT_TRUE(failsWith(eval("return rawget('_LOADED', '_G')"), "table expected"));
}

TEST_F(ScriptSandbox, AScriptsOwnTablesAreOrdinary) {
  EXPECT_EQ(eval("local t = setmetatable({}, {__index = math}) rawset(t, 1, 'a') table.insert(t, 'b') "
                 "for _, v in pairs(t) do t.last = nil end return {t[1], t[2], t.floor(1.5), "
                 "type(getmetatable(t))}"),
            (Array{Bulk("a"), Bulk("b"), Integer(1), Bulk("table")}));
}

TEST_F(ScriptSandbox, SettingsEndWithTheScript) {
  const std::string read =
      "return {cjson.encode(1/3), cjson.decode_max_depth(), {cjson.encode_sparse_array()}, "
      "collectgarbage('setpause', 200)}";
  const Resp before = eval(read);
  EXPECT_EQ(eval("cjson.encode_number_precision(2) return cjson.encode(1/3)"), Bulk("0.33"));
  eval(
      "cjson.decode_max_depth(1) cjson.encode_sparse_array(true, 5, 5) collectgarbage('setpause', 900) "
      "error('x')");
  EXPECT_EQ(eval(read), before);
}

TEST_F(ScriptSandbox, TheCollectorCannotBeLeftStopped) {
  eval("collectgarbage('stop')");
  eval("for i = 1, 100000 do local t = {i} end");
  EXPECT_LT(scripting().memoryUsage(), 1'000'000U);
}

TEST_F(ScriptSandbox, ASeedEndsWithTheScript) {
  const auto afterSeeding = [this] {
    eval("math.randomseed(1)");
    return eval("return math.random(1e9)");
  };
  EXPECT_NE(afterSeeding(), afterSeeding());
}

TEST_F(ScriptSandbox, RunawayRecursionGetsAnError) {
  for (const char* source :
       {"local function f() return 1 + f() end f()", "local function f() assert(pcall(f)) end f()",
        "local function f() coroutine.wrap(f)() end f()",
        "local function f() string.gsub('a', 'a', f) end f()", "assert(loadstring(string.rep('(', 1e5)))",
        "string.find(string.rep('a', 3e5), string.rep('.?', 3e5))",
        "cmsgpack.unpack(string.rep('\\145', 1e6))",
        "cjson.decode_max_depth(1e9) cjson.decode(string.rep('[', 1e6))",
        "cjson.encode_max_depth(1e9) local t = {} t[1] = t cjson.encode(t)"})
    EXPECT_TRUE(eval(source).isError()) << source;
  EXPECT_EQ(eval("return 1"), Integer(1));
}

TEST_F(ScriptSandbox, ASelfReferringResultGetsOneError) {
  for (const char* link : {"t[1] = t", "t[1] = 1 t[2] = t t[3] = t", "t.map = {a = t}", "t.map = {[t] = t}",
                           "t.set = {[t] = 1}"}) {
    EXPECT_EQ(eval(std::string("local t = {} ") + link + " return t"), Error("ERR reached lua stack limit"));
    EXPECT_TRUE(client.silent());
  }
}

TEST_F(ScriptSandbox, ASmallValueCannotStandForAHugeOne) {
  limits().protoMaxBulkLen = 10'000;
  const std::string doubled = "local t = string.rep('x', 1e6) for i = 1, 60 do t = {t, t} end ";
  EXPECT_TRUE(failsWith(eval(doubled + "return t"), "reply exceeds"));
  EXPECT_TRUE(failsWith(eval(doubled + "cjson.encode(t)"), "too large"));
  EXPECT_TRUE(failsWith(eval(doubled + "cjson.new().new().encode(t)"), "too large"));
  EXPECT_TRUE(failsWith(eval("cjson.encode_sparse_array(false, 0) cjson.encode({[2e9] = 1})"), "too large"));
  EXPECT_TRUE(failsWith(eval("string.rep('long', 2e9)"), "too large"));
  EXPECT_TRUE(failsWith(eval("unpack({}, -2^31, 2^31 - 1)"), "too many results"));
}

TEST_F(ScriptSandbox, JsonNestsExactlyAsDeepAsItsSetting) {
  for (const int limit : {1, 5, 6, 7, 1000}) {
    const std::string nested = "cjson.encode_max_depth(" + std::to_string(limit) +
                               ") local t = {} for i = 2, cjson.encode_max_depth() do t = {t} end ";
    const std::string refusal = "excessive nesting (" + std::to_string(limit + 1) + ')';
    EXPECT_EQ(eval(nested + "return #cjson.encode(t)"), Integer(std::int64_t{2} * limit));
    EXPECT_TRUE(failsWith(eval(nested + "cjson.encode({t})"), refusal));
    EXPECT_TRUE(failsWith(eval(nested + "t[1] = t cjson.encode(t)"), refusal));
  }
}

TEST_F(ScriptSandbox, HolesInJsonCountOnlyIfTheyAreFilled) {
  EXPECT_EQ(eval("return cjson.encode({[3] = 1})"), Bulk("[null,null,1]"));
  EXPECT_EQ(eval("cjson.encode_sparse_array(true) return cjson.encode({[2e9] = 1})"),
            Bulk(R"({"2000000000":1})"));
}

}  // namespace dictum::test
