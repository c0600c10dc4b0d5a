#include <cstdint>
#include <limits>

#include "commands/scripting/lua/libraries.hpp"

extern "C" {
#include <lua-bitop.h>
}

namespace dictum::commands::scripting {

namespace {

/// The library negates a negative number of digits. The one that has no opposite overruns its buffer.
int boundedToHex(lua_State* lua) {
  if (lua_isnumber(lua, 2) != 0) {
    lua_pushvalue(lua, lua_upvalueindex(3));
    lua_pushvalue(lua, 2);
    lua_call(lua, 1, 1);
    const bool hasOpposite = lua_tointeger(lua, -1) != std::numeric_limits<std::int32_t>::min();
    lua_pop(lua, 1);
    if (!hasOpposite) {
      lua_pushinteger(lua, -8);
      lua_replace(lua, 2);
    }
  }
  return callOriginal(lua);
}

}  // namespace

void pushBitLibrary(lua_State* lua) {
  lua_pushcfunction(lua, luaopen_bit);
  lua_call(lua, 0, 1);
  lua_getfield(lua, -1, "tobit");
  intercept(lua, "tohex", boundedToHex, 1);
}

}  // namespace dictum::commands::scripting
