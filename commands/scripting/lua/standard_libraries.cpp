#include <algorithm>
#include <cmath>
#include <ctime>
#include <limits>
#include <string>

#include "commands/scripting/lua/libraries.hpp"
#include "commands/scripting/lua/sandbox.hpp"

namespace dictum::commands::scripting {

namespace {

/// Pushes what `load` and `loadstring` return.
int pushChunk(lua_State* lua, std::string_view source, const char* name) {
  if (source.size() > longestResult) raiseText(lua, "chunk is too large");
  if (Sandbox::compile(lua, source, name)) return 1;
  lua_pushnil(lua);
  lua_insert(lua, -2);
  return 2;
}

int loadString(lua_State* lua) {
  const std::string_view source = checkText(lua, 1);
  return pushChunk(lua, source, luaL_optstring(lua, 2, lua_tostring(lua, 1)));
}

/// Gathers all the pieces first, since Lua's parser is not safe from a reader that runs the collector.
int loadPieces(lua_State* lua) {
  const char* name = luaL_optstring(lua, 2, "=(load)");
  luaL_checktype(lua, 1, LUA_TFUNCTION);
  std::string source;
  while (source.size() <= longestResult) {
    lua_pushvalue(lua, 1);
    const bool failed = lua_pcall(lua, 0, 1, 0) != 0;
    if (failed || (!lua_isnil(lua, -1) && !isText(lua, -1))) {
      if (!failed) pushText(lua, "reader function must return a string");
      lua_pushnil(lua);
      lua_insert(lua, -2);
      return 2;
    }
    if (textAt(lua, -1).empty()) break;
    source += textAt(lua, -1);
    lua_pop(lua, 1);
  }
  // The parser counts on something else to keep the name alive.
  pushText(lua, name);
  return pushChunk(lua, source, name);
}

/// Scripts expect `pcall` to give a command's error as a string.
int pcallWithTextErrors(lua_State* lua) {
  const int results = callOriginal(lua);
  if (lua_toboolean(lua, 1) != 0 || !lua_istable(lua, -1)) return results;
  pushRawField(lua, "err");
  lua_remove(lua, isText(lua, -1) ? -2 : -1);
  return results;
}

/// The error that stops a script is raised in a hook, where its handler would run with no hook to stop it.
int handleUnlessStopping(lua_State* lua) {
  if (Sandbox::of(lua).stopping()) return 1;
  lua_pushvalue(lua, lua_upvalueindex(1));
  lua_insert(lua, 1);
  lua_call(lua, 1, 1);
  return 1;
}

int stoppableXpcall(lua_State* lua) {
  luaL_checkany(lua, 2);
  lua_settop(lua, 2);
  if (lua_isfunction(lua, 2)) lua_pushcclosure(lua, handleUnlessStopping, 1);
  return callOriginal(lua);
}

/// Each coroutine counts its instructions from zero, so a tree of short ones would never be checked.
int chargeForCoroutine(lua_State* lua) {
  Sandbox::of(lua).charge(lua, 1000);
  return callOriginal(lua);
}

int collectGarbage(lua_State* lua) {
  Sandbox::of(lua).noteSettingsChange();
  return callOriginal(lua);
}

/// Lua's own count of the results overflows.
int boundedUnpack(lua_State* lua) {
  luaL_checktype(lua, 1, LUA_TTABLE);
  const std::int64_t first = luaL_optint(lua, 2, 1);
  const std::int64_t last = luaL_optint(lua, 3, static_cast<int>(lua_objlen(lua, 1)));
  if (last - first >= LUAI_MAXCSTACK) raiseText(lua, "too many results to unpack");
  return callOriginal(lua);
}

int boundedRep(lua_State* lua) {
  const std::size_t size = checkText(lua, 1).size();
  const int times = luaL_checkint(lua, 2);
  if (times > 0 && size * times > longestResult) raiseText(lua, "resulting string too large");
  return callOriginal(lua);
}

/// The matcher recurses on the C stack, without a limit, for each capture and repetition in the pattern.
int boundedMatch(lua_State* lua) {
  constexpr std::ptrdiff_t deepest = 5000;
  const auto recurses = [](char letter) {
    return std::string_view("()?*+-").find(letter) != std::string_view::npos;
  };
  const std::string_view pattern = textAt(lua, 2);
  if (std::ssize(pattern) > deepest && std::ranges::count_if(pattern, recurses) > deepest)
    raiseText(lua, "pattern too complex");
  return callOriginal(lua);
}

int boundedFind(lua_State* lua) {
  const bool plain = lua_toboolean(lua, 4) != 0;
  return plain ? callOriginal(lua) : boundedMatch(lua);
}

int randomNumber(lua_State* lua) {
  constexpr std::int32_t range = std::numeric_limits<std::int32_t>::max();
  const double fraction = static_cast<double>(Sandbox::of(lua).nextRandom() % range) / range;
  const int arguments = lua_gettop(lua);
  if (arguments > 2) raiseText(lua, "wrong number of arguments");
  if (arguments == 0) {
    lua_pushnumber(lua, fraction);
    return 1;
  }
  const double least = arguments == 2 ? luaL_checkint(lua, 1) : 1;
  const double most = luaL_checkint(lua, arguments);
  if (least > most) luaL_argerror(lua, arguments, "interval is empty");
  lua_pushnumber(lua, least + std::floor(fraction * (most - least + 1)));
  return 1;
}

int randomSeed(lua_State* lua) {
  Sandbox::of(lua).seedRandom(static_cast<std::uint32_t>(luaL_checkinteger(lua, 1)));
  return 0;
}

int processorSeconds(lua_State* lua) {
  lua_pushnumber(lua, static_cast<lua_Number>(std::clock()) / CLOCKS_PER_SEC);
  return 1;
}

}  // namespace

void pushOsLibrary(lua_State* lua) {
  lua_pushcfunction(lua, processorSeconds);
  wrapInTable(lua, "clock");
}

void openStandardLibraries(lua_State* lua) {
  for (const lua_CFunction open : {luaopen_base, luaopen_math, luaopen_string, luaopen_table}) {
    lua_pushcfunction(lua, open);
    lua_call(lua, 0, 0);
  }
  for (const char* name : {"dofile", "loadfile", "print", "getfenv", "setfenv", "newproxy"}) {
    lua_pushnil(lua);
    lua_setfield(lua, -2, name);
  }

  struct Guard {
    const char* library;
    const char* function;
    lua_CFunction guard;
  };
  static constexpr Guard guards[] = {
      {"_G", "collectgarbage", collectGarbage},
      {"_G", "load", loadPieces},
      {"_G", "loadstring", loadString},
      {"_G", "pcall", pcallWithTextErrors},
      {"_G", "unpack", boundedUnpack},
      {"_G", "xpcall", stoppableXpcall},
      {"coroutine", "create", chargeForCoroutine},
      {"coroutine", "wrap", chargeForCoroutine},
      {"math", "random", randomNumber},
      {"math", "randomseed", randomSeed},
      {"string", "find", boundedFind},
      {"string", "gfind", boundedMatch},
      {"string", "gmatch", boundedMatch},
      {"string", "gsub", boundedMatch},
      {"string", "match", boundedMatch},
      {"string", "rep", boundedRep},
  };
  for (const auto& [library, function, guard] : guards) {
    lua_getfield(lua, -1, library);
    intercept(lua, function, guard);
    lua_pop(lua, 1);
  }
}

void restoreCollectorSettings(lua_State* lua) {
  lua_gc(lua, LUA_GCSETPAUSE, LUAI_GCPAUSE);
  lua_gc(lua, LUA_GCSETSTEPMUL, LUAI_GCMUL);
  lua_gc(lua, LUA_GCRESTART, 0);
}

}  // namespace dictum::commands::scripting
