#pragma once

#include "commands/scripting/lua/stack.hpp"

// Stock Lua has no read-only tables. Scripts get a view instead: an empty table whose metatable reads from
// the real one and refuses writes. The registry maps each view to its table, which no script can reach.
namespace dictum::commands::scripting {

/// Replaces the table on top with a view of it.
void makeReadOnly(lua_State* lua);

/// Makes it an error to read a name that the table on top does not have.
void refuseMissingNames(lua_State* lua);

/// Teaches views to the functions that bypass metatables. The real globals are on top.
void guardRawAccess(lua_State* lua);

}  // namespace dictum::commands::scripting
