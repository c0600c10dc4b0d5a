#include "commands/scripting/lua/read_only.hpp"

#include "store/text/concat.hpp"

namespace dictum::commands::scripting {

namespace {

constexpr std::string_view readOnlyMessage = "Attempt to modify a readonly table";

int refuseWrite(lua_State* lua) { raiseText(lua, readOnlyMessage); }

int refuseRead(lua_State* lua) {
  if (!isText(lua, 2)) raiseText(lua, "Second argument to luaProtectedTableError must be a string or number");
  raiseText(lua,
            store::concat("Script attempted to access nonexistent global variable '", textAt(lua, 2), '\''));
}

/// If the first argument is a view, pushes the table behind it.
bool pushViewed(lua_State* lua) {
  if (lua_getmetatable(lua, 1) == 0) [[likely]]
    return false;
  lua_pop(lua, 1);
  lua_pushvalue(lua, 1);
  lua_rawget(lua, LUA_REGISTRYINDEX);
  if (lua_istable(lua, 1) && lua_istable(lua, -1)) return true;
  lua_pop(lua, 1);
  return false;
}

int readThroughView(lua_State* lua) {
  if (pushViewed(lua)) lua_replace(lua, 1);
  return callOriginal(lua);
}

int writeUnlessView(lua_State* lua) {
  if (!pushViewed(lua)) return callOriginal(lua);
  pushText(lua, readOnlyMessage);
  raiseTop(lua);
}

/// The third upvalue is the `next` that knows views.
int pairsThroughView(lua_State* lua) {
  if (!pushViewed(lua)) return callOriginal(lua);
  lua_pushvalue(lua, lua_upvalueindex(3));
  lua_pushvalue(lua, 1);
  lua_pushnil(lua);
  return 3;
}

/// A view's metatable leads to the real table, so it seems to have none.
int metatableUnlessView(lua_State* lua) {
  if (!pushViewed(lua)) return callOriginal(lua);
  lua_pushnil(lua);
  return 1;
}

}  // namespace

void makeReadOnly(lua_State* lua) {
  lua_newtable(lua);
  lua_createtable(lua, 0, 2);
  lua_pushvalue(lua, -3);
  lua_setfield(lua, -2, "__index");
  lua_pushcfunction(lua, refuseWrite);
  lua_setfield(lua, -2, "__newindex");
  lua_setmetatable(lua, -2);

  lua_insert(lua, -2);
  lua_pushvalue(lua, -2);
  lua_insert(lua, -2);
  lua_rawset(lua, LUA_REGISTRYINDEX);
}

void refuseMissingNames(lua_State* lua) {
  lua_pushcfunction(lua, refuseRead);
  wrapInTable(lua, "__index");
  lua_setmetatable(lua, -2);
}

void guardRawAccess(lua_State* lua) {
  intercept(lua, "rawget", readThroughView);
  intercept(lua, "next", readThroughView);
  lua_getfield(lua, -1, "next");
  intercept(lua, "pairs", pairsThroughView, 1);
  intercept(lua, "getmetatable", metatableUnlessView);
  intercept(lua, "rawset", writeUnlessView);
  intercept(lua, "setmetatable", writeUnlessView);

  // The other functions of `table` touch only elements that exist, and a view has none.
  lua_getfield(lua, -1, "table");
  intercept(lua, "foreach", readThroughView);
  intercept(lua, "insert", writeUnlessView);
  lua_pop(lua, 1);
}

}  // namespace dictum::commands::scripting
