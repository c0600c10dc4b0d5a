#pragma once

#include <lua.hpp>

#include <cstddef>
#include <cstdint>
#include <limits>
#include <string_view>

// Lua's C interface in C++ terms. Lua is built as C++, so an error that it raises runs destructors.
namespace dictum::commands::scripting {

/// The longest string that a library function builds from a short description of it.
inline constexpr std::size_t longestResult = std::size_t{512} << 20;

inline void pushText(lua_State* lua, std::string_view text) {
  lua_pushlstring(lua, text.empty() ? "" : text.data(), text.size());
}

inline void pushFlag(lua_State* lua, bool flag) { lua_pushboolean(lua, static_cast<int>(flag)); }

/// Whether `textAt` has something to give: a string or a number.
inline bool isText(lua_State* lua, int index) { return lua_isstring(lua, index) != 0; }

/// Valid while the value is on the stack. A number turns into a string in place; other values give nothing.
inline std::string_view textAt(lua_State* lua, int index) {
  std::size_t size = 0;
  const char* bytes = lua_tolstring(lua, index, &size);
  return {bytes, size};
}

/// An argument as text, or else an error.
inline std::string_view checkText(lua_State* lua, int argument) {
  std::size_t size = 0;
  const char* bytes = luaL_checklstring(lua, argument, &size);
  return {bytes, size};
}

/// Pushes a field of the table on top, with no metamethod, and returns its type.
inline int pushRawField(lua_State* lua, std::string_view name) {
  pushText(lua, name);
  lua_rawget(lua, -2);
  return lua_type(lua, -1);
}

/// Replaces the value on top with the table `{name = value}`.
inline void wrapInTable(lua_State* lua, std::string_view name) {
  lua_createtable(lua, 0, 1);
  pushText(lua, name);
  lua_pushvalue(lua, -3);
  lua_rawset(lua, -3);
  lua_replace(lua, -2);
}

/// Drops the fraction. A number out of range gives the least integer, as it does in Redis on x86-64.
inline std::int64_t truncated(lua_Number number) noexcept {
  return number >= -0x1p63 && number < 0x1p63 ? static_cast<std::int64_t>(number)
                                              : std::numeric_limits<std::int64_t>::min();
}

[[noreturn]] inline void raiseTop(lua_State* lua) {
  lua_error(lua);
  __builtin_unreachable();
}

/// Raises a string that starts with the place of the calling Lua code.
[[noreturn]] inline void raiseText(lua_State* lua, std::string_view message) {
  luaL_where(lua, 1);
  pushText(lua, message);
  lua_concat(lua, 2);
  raiseTop(lua);
}

/// Pushes `{err = error}`, which stands for an error reply.
inline void pushErrorReply(lua_State* lua, std::string_view error) {
  pushText(lua, error);
  wrapInTable(lua, "err");
}

[[noreturn]] inline void raiseErrorReply(lua_State* lua, std::string_view error) {
  pushErrorReply(lua, error);
  raiseTop(lua);
}

/// Marks an error table that came from a command, and so is in the error statistics already.
inline constexpr char countedField[] = "ignore_error_stats_update";

/// Whether the table on top has that mark.
inline bool isCounted(lua_State* lua) {
  pushRawField(lua, countedField);
  const bool counted = lua_toboolean(lua, -1) != 0;
  lua_pop(lua, 1);
  return counted;
}

/// Puts `guard` in the place of a C function of the table on top. The guard takes over that function's first
/// upvalue, and may have `extra` more, from the third on, which are popped from above the table.
inline void intercept(lua_State* lua, const char* name, lua_CFunction guard, int extra = 0) {
  lua_getfield(lua, -1 - extra, name);
  if (!lua_getupvalue(lua, -1, 1)) lua_pushnil(lua);
  lua_insert(lua, -2 - extra);
  lua_insert(lua, -1 - extra);
  lua_pushcclosure(lua, guard, 2 + extra);
  lua_setfield(lua, -2, name);
}

/// Runs the intercepted function in the guard's own frame, so its errors name the right function and line.
inline int callOriginal(lua_State* lua) { return lua_tocfunction(lua, lua_upvalueindex(2))(lua); }

/// Restores the height of the stack at the end of a scope. No Lua error may pass through that scope, since
/// the error's value travels on top of the stack.
class StackScope {
 public:
  explicit StackScope(lua_State* lua) noexcept : lua_(lua), top_(lua_gettop(lua)) {}
  StackScope(const StackScope&) = delete;
  StackScope& operator=(const StackScope&) = delete;
  ~StackScope() { lua_settop(lua_, top_); }

 private:
  lua_State* lua_;
  int top_;
};

}  // namespace dictum::commands::scripting
