#include "commands/scripting/functions/loader.hpp"

#include <utility>

#include "commands/scripting/functions/errors.hpp"
#include "commands/scripting/lua/read_only.hpp"
#include "commands/scripting/runtime/redis_library.hpp"

namespace dictum::commands::scripting {

namespace {

/// Code that a server has accepted must not be refused because this machine is slower or busier, so its limit
/// only ends an endless loop in a damaged file.
constexpr store::Millis loadTimeout(Origin origin) { return origin == Origin::Client ? 500 : 20'000; }

/// Raises the error of a wrong call of `redis.register_function`.
void require(lua_State* lua, bool condition, std::string_view complaint) {
  if (!condition) raiseErrorReply(lua, store::concat("ERR ", complaint));
}

/// Reads the list on top.
ScriptFlags readFlagList(lua_State* lua) {
  ScriptFlags flags;
  for (int at = 1; lua_rawgeti(lua, -1, at), !lua_isnil(lua, -1); ++at) {
    require(lua, isText(lua, -1) && flags.add(store::lowerCase(textAt(lua, -1))), "unknown flag given");
    lua_pop(lua, 1);
  }
  lua_pop(lua, 1);
  return flags;
}

/// Reads the table that is the only argument, and leaves the callback as the second.
void readNamedArguments(lua_State* lua, Function& function) {
  require(
      lua, lua_istable(lua, 1),
      "calling redis.register_function with a single argument is only applicable to Lua table (representing "
      "named arguments).");
  lua_settop(lua, 2);
  bool named = false;
  for (lua_pushnil(lua); lua_next(lua, 1) != 0; lua_pop(lua, 1)) {
    require(lua, isText(lua, -2), "named argument key given to redis.register_function is not a string");
    const std::string_view key = textAt(lua, -2);
    if (isKeyword(key, "function_name")) {
      require(lua, isText(lua, -1),
              "function_name argument given to redis.register_function must be a string");
      function.name = textAt(lua, -1);
      named = true;
    } else if (isKeyword(key, "description")) {
      require(lua, isText(lua, -1), "description argument given to redis.register_function must be a string");
      function.description = textAt(lua, -1);
    } else if (isKeyword(key, "callback")) {
      require(lua, lua_isfunction(lua, -1),
              "callback argument given to redis.register_function must be a function");
      lua_pushvalue(lua, -1);
      lua_replace(lua, 2);
    } else {
      require(lua, isKeyword(key, "flags"), "unknown argument given to redis.register_function");
      require(lua, lua_istable(lua, -1),
              "flags argument to redis.register_function must be a table representing function flags");
      function.flags = readFlagList(lua);
    }
  }
  require(lua, named, "redis.register_function must get a function name argument");
  require(lua, lua_isfunction(lua, 2), "redis.register_function must get a callback argument");
}

void readPositionalArguments(lua_State* lua, Function& function) {
  require(lua, lua_gettop(lua) == 2, "wrong number of arguments to redis.register_function");
  require(lua, isText(lua, 1), "first argument to redis.register_function must be a string");
  require(lua, lua_isfunction(lua, 2), "second argument to redis.register_function must be a function");
  function.name = textAt(lua, 1);
}

}  // namespace

Loader::Loader(Runner& runner, store::Random& seeds) : runner_(runner), sandbox_(seeds) {
  lua_State* lua = sandbox_.state();
  addRedisLibrary(sandbox_, runner);

  lua_newtable(lua);
  pushRedisBasics(lua, runner);
  lua_pushlightuserdata(lua, this);
  lua_pushcclosure(lua, registerFunction, 1);
  lua_setfield(lua, -2, "register_function");
  refuseMissingNames(lua);
  makeReadOnly(lua);
  setRedisGlobals(lua, -2);
  refuseMissingNames(lua);
  globals_ = luaL_ref(lua, LUA_REGISTRYINDEX);
}

std::optional<std::string> Loader::load(std::string_view source, Library& library, Origin origin) {
  lua_State* lua = sandbox_.state();
  const StackScope scope(lua);
  if (!Sandbox::compile(lua, source, "@user_function"))
    return store::concat("ERR Error compiling function: ", textAt(lua, -1));

  lua_rawgeti(lua, LUA_REGISTRYINDEX, globals_);
  sandbox_.showGlobals();
  loading_ = &library;
  deadline_ = runner_.readClock() + loadTimeout(origin);
  const auto failure = sandbox_.call(0, *this);
  loading_ = nullptr;
  lua_pushvalue(lua, Sandbox::globals);
  sandbox_.showGlobals();

  if (failure) return "ERR Error registering functions: " + failure->error;
  return std::nullopt;
}

void Loader::unload(const Library& library) {
  for (const auto& [name, function] : library.functions)
    luaL_unref(sandbox_.state(), LUA_REGISTRYINDEX, function.reference);
}

std::optional<std::string_view> Loader::interruption() {
  if (runner_.readClock() <= deadline_) return std::nullopt;
  return errors::functionLoadTimeout.text;
}

int Loader::registerFunction(lua_State* lua) {
  Library* library = static_cast<Loader*>(lua_touserdata(lua, lua_upvalueindex(1)))->loading_;
  require(lua, library != nullptr, "redis.register_function can only be called on FUNCTION LOAD command");
  Function function{{.kind = Script::Kind::Function}};
  if (lua_gettop(lua) == 1)
    readNamedArguments(lua, function);
  else
    readPositionalArguments(lua, function);

  if (!isPlainName(function.name)) raiseErrorReply(lua, errors::libraryNameInvalid.text);
  std::string name = function.name;
  if (library->functions.contains(name)) raiseErrorReply(lua, errors::functionRegisteredTwice.text);
  function.reference = luaL_ref(lua, LUA_REGISTRYINDEX);
  library->functions.emplace(std::move(name), std::move(function));
  return 0;
}

}  // namespace dictum::commands::scripting
