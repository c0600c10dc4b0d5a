#pragma once

#include <string_view>

#include "commands/core/call.hpp"
#include "commands/scripting/lua/stack.hpp"

namespace dictum::commands::scripting {

/// Pushes the value that stands for a command's reply, which is whole and in either version of the protocol.
void pushReply(lua_State* lua, std::string_view reply);

/// Replies with the value on top, which a script returned, and pops it. No Lua code runs.
/// `version` is the one that the script has chosen for itself, and says what its booleans mean.
Status replyWithResult(Call& call, lua_State* lua, protocol::Version version);

/// Replies with a script's error, which may be empty. One that is `counted` is in the statistics already.
Status replyWithError(Call& call, std::string_view error, bool counted);

}  // namespace dictum::commands::scripting
