#include <algorithm>

#include "commands/scripting/lua/libraries.hpp"
#include "commands/scripting/lua/sandbox.hpp"
#include "store/text/concat.hpp"

extern "C" {
#include <lua-cjson.h>
}

namespace dictum::commands::scripting {

namespace {

/// Each of these functions returns the current values, and takes new ones in the same order.
constexpr const char* jsonSettings[] = {
    "decode_invalid_numbers", "decode_max_depth",        "encode_invalid_numbers", "encode_keep_buffer",
    "encode_max_depth",       "encode_number_precision", "encode_sparse_array"};

/// In the registry: a table from each of those functions to the list of its first values.
constexpr char jsonDefaults[] = "cjson defaults";

/// cjson keeps sizes in an `int`, and ends the process when it is out of memory. This refuses a value whose
/// text might be that long. It runs in the frame of `boundedEncode`, whose upvalues tell it the settings.
/// Asking them costs as much as encoding a small table, so only a deep table or an array with holes does.
class JsonBudget {
 public:
  explicit JsonBudget(lua_State* lua) noexcept : lua_(lua) {}

  /// For the value on top.
  void spendOnValue(int depth) {
    const int type = lua_type(lua_, -1);
    spendOnToken(-1, type);
    if (type == LUA_TTABLE) spendOnTable(depth + 1);
  }

 private:
  void spendOnToken(int index, int type) {
    constexpr double longestScalar = 32;
    constexpr double longestEscape = 6;
    spend(longestScalar +
          (type == LUA_TSTRING ? longestEscape * static_cast<double>(lua_objlen(lua_, index)) : 0));
  }

  /// A table that is a key is refused by cjson, so only those that are values, and on top, matter.
  void spendOnTable(int depth) {
    checkDepth(depth);
    double items = 0;
    double length = 0;
    bool isArray = true;
    for (lua_pushnil(lua_); lua_next(lua_, -2) != 0; lua_pop(lua_, 1)) {
      const int keyType = lua_type(lua_, -2);
      ++items;
      isArray = isArray && keyType == LUA_TNUMBER;
      if (isArray) length = std::max(length, lua_tonumber(lua_, -2));
      spendOnToken(-2, keyType);
      spendOnValue(depth);
    }
    if (isArray && length > items && fillsHoles(items, length)) spend(length * sizeof "null");
  }

  /// Shallow tables fit in the stack that every C function has, and cjson holds them to its limit itself.
  void checkDepth(int depth) {
    constexpr int slotsPerTable = 3;
    if (depth <= LUA_MINSTACK / slotsPerTable) return;
    if (lua_checkstack(lua_, slotsPerTable) == 0) refuseNesting(depth);
    if (const lua_Integer limit = deepest(); depth > limit) refuseNesting(limit + 1);
  }

  [[noreturn]] void refuseNesting(lua_Integer depth) {
    raiseText(lua_, store::concat("Cannot serialise, excessive nesting (", depth, ')'));
  }

  lua_Integer deepest() {
    if (deepest_ == 0) {
      lua_pushvalue(lua_, lua_upvalueindex(3));
      lua_call(lua_, 0, 1);
      deepest_ = lua_tointeger(lua_, -1);
      lua_pop(lua_, 1);
    }
    return deepest_;
  }

  bool fillsHoles(double items, double length) {
    lua_pushvalue(lua_, lua_upvalueindex(4));
    lua_call(lua_, 0, 3);
    const double sparseRatio = lua_tonumber(lua_, -2);
    const double neverSparse = lua_tonumber(lua_, -1);
    lua_pop(lua_, 3);
    return sparseRatio == 0 || length <= std::max(items * sparseRatio, neverSparse);
  }

  void spend(double bytes) {
    left_ -= bytes;
    if (left_ < 0) raiseText(lua_, "Cannot serialise, the value is too large");
  }

  lua_State* lua_;
  /// 0 until it is asked for.
  lua_Integer deepest_ = 0;
  double left_ = 1e9;
};

int boundedEncode(lua_State* lua) {
  if (lua_gettop(lua) == 1) JsonBudget(lua).spendOnValue(0);
  return callOriginal(lua);
}

int changeJsonSetting(lua_State* lua) {
  Sandbox::of(lua).noteSettingsChange();
  return callOriginal(lua);
}

/// Guards the instance of cjson on top, and those that its `new` makes.
void guardJsonInstance(lua_State* lua) {
  lua_getfield(lua, -1, "encode_max_depth");
  lua_getfield(lua, -2, "encode_sparse_array");
  intercept(lua, "encode", boundedEncode, 2);
  intercept(lua, "new", [](lua_State* caller) {
    callOriginal(caller);
    guardJsonInstance(caller);
    return 1;
  });
}

void saveJsonDefaults(lua_State* lua) {
  lua_newtable(lua);
  for (const char* setting : jsonSettings) {
    lua_getfield(lua, -2, setting);
    lua_newtable(lua);
    const int list = lua_gettop(lua);
    lua_pushvalue(lua, -2);
    lua_call(lua, 0, LUA_MULTRET);
    while (lua_gettop(lua) > list) lua_rawseti(lua, list, lua_gettop(lua) - list);
    lua_rawset(lua, -3);
  }
  lua_setfield(lua, LUA_REGISTRYINDEX, jsonDefaults);
}

}  // namespace

void pushJsonLibrary(lua_State* lua) {
  lua_pushcfunction(lua, luaopen_cjson);
  lua_call(lua, 0, 1);
  saveJsonDefaults(lua);
  guardJsonInstance(lua);
  for (const char* setting : jsonSettings) intercept(lua, setting, changeJsonSetting);
}

void restoreJsonSettings(lua_State* lua) {
  const StackScope scope(lua);
  lua_getfield(lua, LUA_REGISTRYINDEX, jsonDefaults);
  for (lua_pushnil(lua); lua_next(lua, -2) != 0; lua_pop(lua, 1)) {
    const int list = lua_gettop(lua);
    const auto count = static_cast<int>(lua_objlen(lua, list));
    lua_pushvalue(lua, -2);
    for (int at = 1; at <= count; ++at) lua_rawgeti(lua, list, at);
    lua_call(lua, count, 0);
  }
}

}  // namespace dictum::commands::scripting
