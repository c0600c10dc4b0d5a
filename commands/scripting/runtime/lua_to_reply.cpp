#include <algorithm>
#include <string>

#include "commands/scripting/runtime/conversions.hpp"
#include "commands/scripting/runtime/errors.hpp"

namespace dictum::commands::scripting {

namespace {

std::string_view untilNul(std::string_view text) { return text.substr(0, text.find('\0')); }

class ResultWriter {
 public:
  ResultWriter(Call& call, lua_State* lua, protocol::Version version) noexcept
      : call_(call), reply_(call.reply), lua_(lua), version_(version), start_(reply_.mark()) {}

  Status writeResult() {
    write(0);
    if (status_.failed()) reply_.discardFrom(start_);
    return status_;
  }

 private:
  /// Writes the value on top, and pops it.
  void write(int depth) {
    switch (lua_type(lua_, -1)) {
      case LUA_TSTRING: reply_.bulk(textAt(lua_, -1)); break;
      case LUA_TNUMBER: reply_.integer(truncated(lua_tonumber(lua_, -1))); break;
      case LUA_TBOOLEAN: writeBoolean(lua_toboolean(lua_, -1) != 0); break;
      case LUA_TTABLE: writeTable(depth + 1); break;
      default: reply_.null();
    }
    lua_pop(lua_, 1);
  }

  void writeBoolean(bool value) {
    if (version_ == protocol::Version::Resp3)
      reply_.boolean(value);
    else if (value)
      reply_.integer(1);
    else
      reply_.null();
  }

  /// Tables may refer to each other, so a small one can stand for a reply of any size.
  bool mayGoOn() {
    if (reply_.bytesSince(start_) > static_cast<std::size_t>(call_.environment().limits.protoMaxBulkLen))
      status_ = errors::replyTooLong;
    return !status_.failed();
  }

  void writeTable(int depth) {
    constexpr int deepest = 1000;
    if (depth > deepest || lua_checkstack(lua_, 8) == 0) {
      status_ = errors::scriptReplyTooDeep;
      return;
    }
    const StackScope scope(lua_);
    const int length = static_cast<int>(lua_objlen(lua_, -1));
    if (!mayHaveTag(length) || !writeTagged(depth)) writeArray(length, depth);
  }

  /// False only for a plain array. For a short one, this is quicker than looking for each tag.
  bool mayHaveTag(int length) {
    constexpr int longestWalk = 6;
    if (length > longestWalk) return true;
    int keys = 0;
    for (lua_pushnil(lua_); lua_next(lua_, -2) != 0; lua_pop(lua_, 1)) {
      if (lua_type(lua_, -2) == LUA_TNUMBER && ++keys <= length) continue;
      lua_pop(lua_, 2);
      return true;
    }
    return false;
  }

  /// Pushes a field of the table on top if it has that type.
  bool pushIf(std::string_view name, int type) {
    if (pushRawField(lua_, name) == type) return true;
    lua_pop(lua_, 1);
    return false;
  }

  /// Writes a table that has a field which says what it stands for. Returns false for any other.
  bool writeTagged(int depth) {
    if (pushIf("err", LUA_TSTRING))
      writeError(depth);
    else if (pushIf("ok", LUA_TSTRING))
      reply_.status(untilNul(textAt(lua_, -1)));
    else if (pushIf("double", LUA_TNUMBER))
      reply_.real(lua_tonumber(lua_, -1));
    else if (pushIf("big_number", LUA_TSTRING))
      writeBigNumber(std::string(textAt(lua_, -1)));
    else if (writeVerbatim())
      return true;
    else if (pushIf("map", LUA_TTABLE))
      writeKeyed(true, depth);
    else if (pushIf("set", LUA_TTABLE))
      writeKeyed(false, depth);
    else
      return false;
    return true;
  }

  void writeError(int depth) {
    const std::string_view error = untilNul(textAt(lua_, -1));
    lua_pop(lua_, 1);
    if (depth == 1)
      status_ = replyWithError(call_, error, isCounted(lua_));
    else
      reply_.error(error);
  }

  void writeBigNumber(std::string digits) {
    std::ranges::replace_if(digits, [](char letter) { return letter == '\r' || letter == '\n'; }, ' ');
    reply_.bigNumber(digits);
  }

  bool writeVerbatim() {
    const StackScope scope(lua_);
    if (!pushIf("verbatim_string", LUA_TTABLE) || !pushIf("format", LUA_TSTRING)) return false;
    std::string format(untilNul(textAt(lua_, -1)).substr(0, 3));
    format.resize(3, ' ');
    lua_pop(lua_, 1);
    if (!pushIf("string", LUA_TSTRING)) return false;
    reply_.verbatim(textAt(lua_, -1), format);
    return true;
  }

  void writeKeyed(bool isMap, int depth) {
    std::size_t size = 0;
    for (lua_pushnil(lua_); lua_next(lua_, -2) != 0; lua_pop(lua_, 1)) ++size;
    if (isMap)
      reply_.map(size);
    else
      reply_.set(size);
    for (lua_pushnil(lua_); mayGoOn() && lua_next(lua_, -2) != 0;) {
      lua_pushvalue(lua_, -2);
      write(depth);
      if (isMap && mayGoOn())
        write(depth);
      else
        lua_pop(lua_, 1);
    }
  }

  /// An array ends before its first nil, which may come before the `border` that Lua takes for its length.
  void writeArray(int border, int depth) {
    int length = 0;
    for (; length < border; ++length) {
      lua_rawgeti(lua_, -1, length + 1);
      const bool ended = lua_isnil(lua_, -1);
      lua_pop(lua_, 1);
      if (ended) break;
    }
    reply_.array(length);
    for (int at = 1; at <= length && mayGoOn(); ++at) {
      lua_rawgeti(lua_, -1, at);
      write(depth);
    }
  }

  Call& call_;
  protocol::Reply& reply_;
  lua_State* lua_;
  protocol::Version version_;
  protocol::Reply::Mark start_;
  Status status_;
};

}  // namespace

Status replyWithResult(Call& call, lua_State* lua, protocol::Version version) {
  return ResultWriter(call, lua, version).writeResult();
}

Status replyWithError(Call& call, std::string_view error, bool counted) {
  if (!counted && !error.empty()) return call.error(error);
  ++call.command.counters.failed;
  return call.reply.error(error);
}

}  // namespace dictum::commands::scripting
