#include <charconv>
#include <cstdint>

#include "commands/scripting/runtime/conversions.hpp"

namespace dictum::commands::scripting {

namespace {

/// Reads what the server itself has written, and so trusts it.
class ReplyReader {
 public:
  ReplyReader(lua_State* lua, std::string_view reply) noexcept
      : lua_(lua), next_(reply.data()), end_(next_ + reply.size()) {}

  void pushValue() {
    const char marker = *next_++;
    switch (marker) {
      case ':': lua_pushinteger(lua_, takeNumber()); break;
      case '$': pushBulk(takeNumber()); break;
      case '*':
      case '>': pushArray(takeNumber()); break;
      case '%':
      case '~': pushKeyed(takeNumber(), marker == '%'); break;
      case '+': pushTagged("ok", takeLine()); break;
      case '(': pushTagged("big_number", takeLine()); break;
      case '-': pushError(takeLine()); break;
      case '#': pushFlag(lua_, takeLine() == "t"); break;
      case ',': pushDouble(takeLine()); break;
      case '=': pushVerbatim(take(takeNumber())); break;
      default: takeLine(); lua_pushnil(lua_);
    }
  }

 private:
  static constexpr std::size_t lineEnd = 2;

  std::string_view take(std::size_t size) noexcept {
    const std::string_view taken(next_, size);
    next_ += size + lineEnd;
    return taken;
  }
  std::string_view takeLine() noexcept { return take(std::string_view(next_, end_).find('\r')); }
  std::int64_t takeNumber() noexcept {
    std::int64_t number = 0;
    next_ = std::from_chars(next_, end_, number).ptr + lineEnd;
    return number;
  }

  void pushBulk(std::int64_t size) {
    if (size < 0)
      pushFlag(lua_, false);
    else
      pushText(lua_, take(size));
  }

  void makeRoom() { luaL_checkstack(lua_, 8, "reply is nested too deeply"); }

  void pushArray(std::int64_t size) {
    if (size < 0) {
      pushFlag(lua_, false);
      return;
    }
    makeRoom();
    lua_createtable(lua_, static_cast<int>(size), 0);
    for (int at = 1; at <= size; ++at) {
      pushValue();
      lua_rawseti(lua_, -2, at);
    }
  }

  /// A set is a map from its members to `true`.
  void pushKeyed(std::int64_t size, bool isMap) {
    makeRoom();
    lua_newtable(lua_);
    for (; size > 0; --size) {
      pushValue();
      if (isMap)
        pushValue();
      else
        pushFlag(lua_, true);
      lua_rawset(lua_, -3);
    }
    wrapInTable(lua_, isMap ? "map" : "set");
  }

  void pushTagged(std::string_view tag, std::string_view text) {
    lua_createtable(lua_, 0, 1);
    pushText(lua_, tag);
    pushText(lua_, text);
    lua_rawset(lua_, -3);
  }

  void pushError(std::string_view error) {
    pushErrorReply(lua_, error);
    pushFlag(lua_, true);
    lua_setfield(lua_, -2, countedField);
  }

  void pushDouble(std::string_view text) {
    double number = 0;
    std::from_chars(text.data(), text.data() + text.size(), number);
    lua_pushnumber(lua_, number);
    wrapInTable(lua_, "double");
  }

  void pushVerbatim(std::string_view text) {
    pushTagged("string", text.substr(4));
    pushText(lua_, text.substr(0, 3));
    lua_setfield(lua_, -2, "format");
    wrapInTable(lua_, "verbatim_string");
  }

  lua_State* lua_;
  const char* next_;
  const char* end_;
};

}  // namespace

void pushReply(lua_State* lua, std::string_view reply) { ReplyReader(lua, reply).pushValue(); }

}  // namespace dictum::commands::scripting
