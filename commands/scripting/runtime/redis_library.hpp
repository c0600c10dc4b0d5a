#pragma once

#include "commands/scripting/lua/stack.hpp"

namespace dictum::commands::scripting {

class Runner;

/// Pushes the table that scripts know as `redis`.
void pushRedisLibrary(lua_State* lua, Runner& runner);

/// Pushes the part of it that needs no running script: `log` and the constants for it, and the version.
void pushRedisBasics(lua_State* lua, Runner& runner);

}  // namespace dictum::commands::scripting
