#pragma once

#include "commands/scripting/lua/stack.hpp"

// The libraries of a `Sandbox`.
namespace dictum::commands::scripting {

/// Opens the base library, `coroutine`, `math`, `string` and `table`, without what would leave the sandbox or
/// crash it. The globals are on top.
void openStandardLibraries(lua_State* lua);
void restoreCollectorSettings(lua_State* lua);

/// It has only `clock`.
void pushOsLibrary(lua_State* lua);
void pushBitLibrary(lua_State* lua);
void pushMessagePackLibrary(lua_State* lua);
void pushStructLibrary(lua_State* lua);

void pushJsonLibrary(lua_State* lua);
void restoreJsonSettings(lua_State* lua);

}  // namespace dictum::commands::scripting
