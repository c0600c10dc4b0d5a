#include <gtest/gtest.h>

#include "tests/differential/scripting/same_replies.hpp"

namespace dictum::test {

namespace {

/// Lua that gives `show`, which spells any values out, and `try`, which shows what a call returns or raises.
constexpr std::string_view showing = R"(
  local function spell(value)
    if type(value) == 'number' then return value ~= value and 'nan' or string.format('%.17g', value) end
    if type(value) == 'string' then return '"' .. value .. '"' end
    if type(value) ~= 'table' then return tostring(value) end
    local parts = {}
    for k, v in pairs(value) do parts[#parts + 1] = spell(k) .. '=' .. spell(v) end
    table.sort(parts)
    return '{' .. table.concat(parts, ',') .. '}'
  end
  local function show(...) return spell({...}) end
  local function try(...) return show(pcall(...)) end
)";

}  // namespace

TEST(Differential, Cjson) {
  expectSameResults(
      {showing},
      {
          R"(return cjson.encode({1, 'a/"\n\0', true, cjson.null, {}, {a = {1.5}}}))",
          "return cjson.encode({7, 1700000000000, 2^53, 0.1, -0.0})",
          "return cjson.encode({[1] = 1, [3] = 3})",
          "return cjson.encode({[1000] = 1})",
          "return cjson.encode({[{}] = 1})",
          "return cjson.encode(0/0)",
          "return cjson.encode(type)",
          "return cjson.encode()",
          "local t = {} t[1] = t t[2] = t return cjson.encode(t)",
          R"(return show(cjson.decode('{"a":[1,2.5,1e3,"\\u00e9",true,{}],"b":1700000000000}')))",
          "return cjson.decode('[null]')[1] == cjson.null",
          R"(return cjson.decode('{"a":'))",
          "return cjson.decode(string.rep('[', 2000))",
          "local json = cjson.new() json.encode_sparse_array(true) return json.encode({[2e9] = 1})",
          "local json = cjson.new() json.encode_max_depth(1) return json.encode({{}})",
          "return show(cjson.encode_sparse_array())",
      });
}

TEST(Differential, LuaBit) {
  expectSameResults(
      {showing},
      {
          "return {bit.band(0xff, 0x0f), bit.bor(1, 2, 4), bit.bxor(5, 1), bit.bnot(0), bit.tobit(2^32 + 1)}",
          "return {bit.lshift(1, 31), bit.rshift(-1, 28), bit.arshift(-16, 2), bit.rol(1, 33), bit.bswap(1)}",
          "return {bit.tohex(255), bit.tohex(255, -4), bit.tohex(-1, 20), bit.tohex(65535, -2147483648)}",
          "return bit.band('x')",
      });
}

TEST(Differential, Cmsgpack) {
  expectSameResults(
      {showing},
      {
          "return cmsgpack.pack(nil, true, false, type, {}, {1, 2}, {a = 1}, {[2] = 1}, {[1.5] = 1})",
          "return cmsgpack.pack(0.5, 0.1, 1/0, -1/0, 1e300, 2^63, -2^63, 2^64)",
          "local t = {} t[1] = t return cmsgpack.pack(t)",
          "local t = {} t.self = t return cmsgpack.pack(t)",
          "return cmsgpack.pack()",
          "return show(cmsgpack.unpack(cmsgpack.pack(1, 'a', nil, {1, {b = 2}})))",
          "return show(cmsgpack.unpack(''))",
          R"(return show(cmsgpack.unpack_one('\1\2\3')))",
          R"(return show(cmsgpack.unpack_one('\1\2\3', 2)))",
          R"(return show(cmsgpack.unpack_one('\1\2\3', 3)))",
          R"(return show(cmsgpack.unpack_one('\1\2\3', 4)))",
          R"(return show(cmsgpack.unpack_one('\1\2\3', -1)))",
          R"(return show(cmsgpack.unpack_limit('\1\2\3', 2)))",
          R"(return show(cmsgpack.unpack_limit('\1\2\3', 0)))",
          R"(return show(cmsgpack.unpack_limit('\1\2\3', 0, 1)))",
          R"(return cmsgpack.unpack('\221\255\255\255\255'))",
      });
}

TEST(Differential, CmsgpackOnBothSidesOfEveryWidth) {
  expectSameResults({showing}, {R"(
    local out = {}
    local function add(value)
      local bytes = cmsgpack.pack(value)
      out[#out + 1] = {redis.sha1hex(bytes), redis.sha1hex(cmsgpack.pack(cmsgpack.unpack(bytes)))}
    end
    for power = 0, 62 do
      for step = -1, 1 do add(2^power + step) add(-2^power + step) end
    end
    for _, size in ipairs({0, 15, 16, 31, 32, 255, 256, 65535, 65536}) do
      local list, map = {}, {}
      for i = 1, size do list[i] = i end
      for i = 1, math.min(size, 256) do map[-i] = i end
      add(string.rep('x', size)) add(list)
      out[#out + 1] = cmsgpack.pack(map):sub(1, size < 16 and 1 or 3)
    end
    return out
  )"});
}

TEST(Differential, CmsgpackOnRandomBytes) {
  expectSameResults({showing}, {R"(
    math.randomseed(1)
    local out = {}
    for i = 1, 3000 do
      local bytes = string.char(i % 256)
      for _ = 1, math.random(0, 9) do bytes = bytes .. string.char(math.random(0, i % 2 == 0 and 3 or 127)) end
      out[i] = try(cmsgpack.unpack_one, bytes)
    end
    return out
  )"});
}

TEST(Differential, LuaStruct) {
  expectSameResults({showing}, {
                                   "return struct.pack('>I2c0s', 3, 'abc', 'de')",
                                   R"(return show(struct.unpack('>I2c0s', '\0\3abcde\0')))",
                                   "return struct.pack('<i16', -2)",
                                   "return struct.pack('L', 2^63)",
                                   "return struct.pack('i33', 1)",
                                   "return struct.pack('i99999999999', 1)",
                                   "return struct.pack('!3', 1)",
                                   "return struct.pack('q', 1)",
                                   "return struct.pack('i')",
                                   "return struct.pack('c5', 'abc')",
                                   "return struct.unpack('c0', 'abc')",
                                   "return struct.unpack('s', 'abc')",
                                   "return struct.unpack('b', 'abc', 0)",
                                   "return struct.unpack('b', 'abc', -1)",
                                   "return struct.unpack('b', 'abc', 5)",
                                   R"(return struct.unpack('bc0', '\255abc'))",
                                   "return show(struct.unpack('b', 'abc', 3))",
                               });
}

TEST(Differential, LuaStructOnRandomFormats) {
  expectSameResults({showing}, {R"(
    math.randomseed(2)
    local options = {'<', '>', '!', '!2', '!4', ' ', 'x', 'b', 'B', 'h', 'H', 'l', 'L', 'T', 'i', 'I', 'i3', 'I5',
                     'i8', 'f', 'd', 'c', 'c2', 'Bc0', 's'}
    local values = {0, 1, 2, -1, 200, -129, 70000, 1.5, 2^40, -2^40, '12'}
    local function any(list) return list[math.random(#list)] end
    local out = {}
    for i = 1, 2000 do
      local format = any(options) .. any(options) .. any(options) .. any(options)
      local packed, bytes = pcall(struct.pack, format, any(values),
                                  any(values), any(values), any(values), any(values))
      out[i] = {format, bytes, try(struct.size, format), packed and try(struct.unpack, format, bytes)}
    end
    return out
  )"});
}

}  // namespace dictum::test
