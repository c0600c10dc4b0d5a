#include "commands/scripting/runtime/redis_library.hpp"

#include <algorithm>
#include <string>

#include "commands/core/version.hpp"
#include "commands/scripting/lua/read_only.hpp"
#include "commands/scripting/runtime/digest.hpp"
#include "commands/scripting/runtime/runner.hpp"

namespace dictum::commands::scripting {

namespace {

/// The Valkey whose scripts run here. They choose features by it.
constexpr std::string_view valkeyVersion = "9.1.0";

Runner& runnerOf(lua_State* lua) { return *static_cast<Runner*>(lua_touserdata(lua, lua_upvalueindex(1))); }

int redisCall(lua_State* lua) {
  if (!runnerOf(lua).callCommand(lua)) raiseTop(lua);
  return 1;
}

int redisPcall(lua_State* lua) {
  runnerOf(lua).callCommand(lua);
  return 1;
}

/// Pushes an error table, unless there is just one argument and it is a string.
bool expectOneString(lua_State* lua) {
  if (lua_gettop(lua) == 1 && lua_type(lua, 1) == LUA_TSTRING) return true;
  pushErrorReply(lua, "ERR wrong number or type of arguments");
  return false;
}

int statusReply(lua_State* lua) {
  if (expectOneString(lua)) wrapInTable(lua, "ok");
  return 1;
}

/// The first word is the error's code; a lone word gets ERR.
int errorReply(lua_State* lua) {
  if (!expectOneString(lua)) return 1;
  std::string_view text = lua_tostring(lua, 1);
  if (text.starts_with('-')) text.remove_prefix(1);
  const std::size_t space = text.find(' ');
  const std::string_view code = space == std::string_view::npos ? "ERR" : text.substr(0, space);
  std::string_view message = text.substr(space + 1);
  message.remove_prefix(std::min(message.find_first_not_of("\r\n"), message.size()));
  pushErrorReply(lua, store::concat(code, ' ', message.substr(0, message.find_last_not_of("\r\n") + 1)));
  return 1;
}

int sha1Hex(lua_State* lua) {
  if (lua_gettop(lua) != 1) raiseErrorReply(lua, "ERR wrong number of arguments");
  pushText(lua, Digest::of(textAt(lua, 1)).view());
  return 1;
}

int writeLog(lua_State* lua) {
  const int count = lua_gettop(lua);
  if (count < 2) raiseErrorReply(lua, "ERR redis.log() requires two arguments or more.");
  if (lua_isnumber(lua, 1) == 0) raiseErrorReply(lua, "ERR First argument must be a number (log level).");
  const std::int64_t level = truncated(lua_tonumber(lua, 1));
  if (level < 0 || level > 3) raiseErrorReply(lua, "ERR Invalid log level.");

  std::string message;
  for (int argument = 2; argument <= count && message.size() < longestResult; ++argument)
    if (isText(lua, argument)) message.append(argument == 2 ? "" : " ").append(textAt(lua, argument));
  runnerOf(lua).host().log(static_cast<int>(level), message);
  return 0;
}

int setResp(lua_State* lua) {
  if (lua_gettop(lua) != 1) raiseErrorReply(lua, "ERR redis.setresp() requires one argument.");
  const std::int64_t version = truncated(lua_tonumber(lua, 1));
  if (version != 2 && version != 3) raiseErrorReply(lua, "ERR RESP version must be 2 or 3.");
  runnerOf(lua).setVersion(static_cast<protocol::Version>(version));
  return 0;
}

int setRepl(lua_State* lua) {
  if (lua_gettop(lua) != 1) raiseErrorReply(lua, "ERR redis.set_repl() requires one argument.");
  const std::int64_t bits = truncated(lua_tonumber(lua, 1));
  if (bits < 0 || bits > static_cast<int>(Audience::All))
    raiseErrorReply(lua, "ERR Invalid replication flags. Use REPL_AOF, REPL_REPLICA, REPL_ALL or REPL_NONE.");
  runnerOf(lua).setAudience(static_cast<Audience>(bits));
  return 0;
}

int aclCheckCommand(lua_State* lua) {
  pushFlag(lua, runnerOf(lua).callerMayRun(lua));
  return 1;
}

template <bool Answer>
int always(lua_State* lua) {
  pushFlag(lua, Answer);
  return 1;
}

/// A byte for each part of the version.
constexpr lua_Integer versionNumber(std::string_view version) {
  lua_Integer number = 0;
  lua_Integer part = 0;
  for (const char letter : version) {
    if (letter == '.') number = (number | part) << 8;
    part = letter == '.' ? 0 : part * 10 + (letter - '0');
  }
  return number | part;
}

void addFunction(lua_State* lua, Runner& runner, const char* name, lua_CFunction function) {
  lua_pushlightuserdata(lua, &runner);
  lua_pushcclosure(lua, function, 1);
  lua_setfield(lua, -2, name);
}

void addConstant(lua_State* lua, const char* name, auto value) {
  lua_pushinteger(lua, static_cast<lua_Integer>(value));
  lua_setfield(lua, -2, name);
}

void addText(lua_State* lua, const char* name, std::string_view text) {
  pushText(lua, text);
  lua_setfield(lua, -2, name);
}

}  // namespace

void pushRedisBasics(lua_State* lua, Runner& runner) {
  // Spare room keeps names from colliding, which makes each look-up quicker.
  lua_createtable(lua, 0, 64);
  addFunction(lua, runner, "log", writeLog);
  int level = 0;
  for (const char* name : {"LOG_DEBUG", "LOG_VERBOSE", "LOG_NOTICE", "LOG_WARNING"})
    addConstant(lua, name, level++);
  addConstant(lua, "REDIS_VERSION_NUM", versionNumber(redisVersion));
  addConstant(lua, "VALKEY_VERSION_NUM", versionNumber(valkeyVersion));
  addText(lua, "REDIS_VERSION", redisVersion);
  addText(lua, "VALKEY_VERSION", valkeyVersion);
  addText(lua, "SERVER_NAME", "valkey");
}

void setRedisGlobals(lua_State* lua, int globals) {
  lua_pushvalue(lua, globals);
  for (const char* name : {"redis", "server"}) {
    lua_pushvalue(lua, -2);
    lua_setfield(lua, -2, name);
  }
  lua_pop(lua, 2);
}

void addRedisLibrary(const Sandbox& sandbox, Runner& runner) {
  static constexpr luaL_Reg functions[] = {
      {"call", redisCall},
      {"pcall", redisPcall},
      {"status_reply", statusReply},
      {"error_reply", errorReply},
      {"sha1hex", sha1Hex},
      {"setresp", setResp},
      {"set_repl", setRepl},
      {"acl_check_cmd", aclCheckCommand},
      // Writes always leave as effects, and there is no debugger.
      {"replicate_commands", always<true>},
      {"breakpoint", always<false>},
      {"debug", [](lua_State*) { return 0; }},
  };
  lua_State* lua = sandbox.state();
  pushRedisBasics(lua, runner);
  for (const auto& [name, function] : functions) addFunction(lua, runner, name, function);
  addConstant(lua, "REPL_NONE", Audience::None);
  addConstant(lua, "REPL_AOF", Audience::Aof);
  addConstant(lua, "REPL_REPLICA", Audience::Replicas);
  addConstant(lua, "REPL_SLAVE", Audience::Replicas);
  addConstant(lua, "REPL_ALL", Audience::All);
  makeReadOnly(lua);
  setRedisGlobals(lua, Sandbox::globals);
}

}  // namespace dictum::commands::scripting
