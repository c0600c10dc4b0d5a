#pragma once

#include "commands/scripting/lua/stack.hpp"

namespace dictum::commands::scripting {

class Runner;
class Sandbox;

/// Gives a sandbox the table that scripts know as `redis` and, as in Valkey, as `server`.
void addRedisLibrary(const Sandbox& sandbox, Runner& runner);

/// Pushes the part of it that needs no running script: `log` and the constants for it, and the versions.
void pushRedisBasics(lua_State* lua, Runner& runner);

/// Pops a table, and stores it under both of those names in the table at the index `globals`.
void setRedisGlobals(lua_State* lua, int globals);

}  // namespace dictum::commands::scripting
