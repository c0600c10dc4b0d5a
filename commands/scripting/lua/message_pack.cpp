#include <algorithm>
#include <bit>
#include <cmath>
#include <string>

#include "commands/scripting/lua/byte_order.hpp"
#include "commands/scripting/lua/libraries.hpp"
#include "commands/scripting/lua/sandbox.hpp"
#include "store/text/concat.hpp"

namespace dictum::commands::scripting {

namespace {

/// The first byte of a MessagePack value. A `Fix` form holds a small number in its low bits. The forms of a
/// kind follow each other, each twice as wide as the one before.
enum Tag : std::uint8_t {
  FixMap = 0x80,
  FixArray = 0x90,
  FixString = 0xa0,
  Nil = 0xc0,
  False = 0xc2,
  True = 0xc3,
  Float32 = 0xca,
  Float64 = 0xcb,
  Unsigned8 = 0xcc,
  Signed8 = 0xd0,
  Signed64 = 0xd3,
  String8 = 0xd9,
  Array16 = 0xdc,
  Map16 = 0xde,
  NegativeFix = 0xe0,
};

class Packer {
 public:
  explicit Packer(lua_State* lua) noexcept : lua_(lua) {}

  std::string_view bytes() const noexcept { return out_; }

  /// Packs the value on top, and pops it. What has no form, or is nested too deeply, becomes nil.
  void pack(int depth) {
    constexpr int deepest = 16;
    const int type = lua_type(lua_, -1);
    if (type == LUA_TSTRING)
      packString(textAt(lua_, -1));
    else if (type == LUA_TNUMBER)
      packNumber(lua_tonumber(lua_, -1));
    else if (type == LUA_TBOOLEAN)
      put(lua_toboolean(lua_, -1) != 0 ? True : False);
    else if (type == LUA_TTABLE && depth < deepest)
      packTable(depth + 1);
    else
      put(Nil);
    lua_pop(lua_, 1);
    if (out_.size() > longestResult) raiseText(lua_, "resulting string too large");
  }

 private:
  void put(std::uint64_t byte) { out_ += static_cast<char>(byte); }

  /// Writes the narrowest form that holds `bits`, of those that start with `tag`, whose width is `bytes`.
  void putSized(int tag, int bytes, std::uint64_t value, std::uint64_t bits) {
    for (; bytes < 8 && bits >> (8 * bytes) != 0; bytes *= 2) ++tag;
    put(tag);
    appendInteger(out_, value, bytes, std::endian::big);
  }

  void putCount(Tag fix, Tag wide, std::size_t count) {
    if (count < 16)
      put(fix | count);
    else
      putSized(wide, 2, count, count);
  }

  void packString(std::string_view text) {
    if (text.size() < 32)
      put(FixString | text.size());
    else
      putSized(String8, 1, text.size(), text.size());
    out_ += text;
  }

  void packNumber(double number) {
    const std::int64_t whole = truncated(number);
    const auto bits = static_cast<std::uint64_t>(whole);
    if (static_cast<double>(whole) != number) {
      const bool narrow = static_cast<float>(number) == number;
      put(narrow ? Float32 : Float64);
      appendReal(out_, number, narrow ? sizeof(float) : sizeof(double), std::endian::big);
    } else if (whole >= -32 && whole < 128) {
      put(bits);
    } else if (whole > 0) {
      putSized(Unsigned8, 1, bits, bits);
    } else {
      putSized(Signed8, 1, bits, ~bits << 1);
    }
  }

  /// A table is an array if its keys are 1 to its size.
  void packTable(int depth) {
    luaL_checkstack(lua_, 4, "in function pack");
    Sandbox::of(lua_).charge(lua_, 10);
    std::size_t size = 0;
    double largest = 0;
    bool indexed = true;
    for (lua_pushnil(lua_); lua_next(lua_, -2) != 0; lua_pop(lua_, 1)) {
      const double key = lua_type(lua_, -2) == LUA_TNUMBER ? lua_tonumber(lua_, -2) : 0;
      indexed = indexed && key >= 1 && std::floor(key) == key;
      largest = std::max(largest, key);
      ++size;
    }

    if (indexed && largest == static_cast<double>(size)) {
      putCount(FixArray, Array16, size);
      for (std::size_t at = 1; at <= size; ++at) {
        lua_rawgeti(lua_, -1, static_cast<int>(at));
        pack(depth);
      }
      return;
    }
    putCount(FixMap, Map16, size);
    for (lua_pushnil(lua_); lua_next(lua_, -2) != 0;) {
      lua_pushvalue(lua_, -2);
      pack(depth);
      pack(depth);
    }
  }

  lua_State* lua_;
  std::string out_;
};

class Unpacker {
 public:
  Unpacker(lua_State* lua, std::string_view input) noexcept : lua_(lua), rest_(input) {}

  std::size_t remaining() const noexcept { return rest_.size(); }

  /// Pushes the next value. Lua's limit on its stack bounds the recursion.
  void unpack() {
    luaL_checkstack(lua_, 3, "too many return values at once; use unpack_one or unpack_limit instead.");
    const auto tag = static_cast<std::uint8_t>(take(1).front());
    if (tag < FixMap || tag >= NegativeFix)
      lua_pushinteger(lua_, static_cast<std::int8_t>(tag));
    else if (tag < FixArray)
      unpackMap(tag - FixMap);
    else if (tag < FixString)
      unpackArray(tag - FixArray);
    else if (tag < Nil)
      pushText(lua_, take(tag - FixString));
    else if (tag >= Map16)
      unpackMap(takeCount(2 << (tag - Map16)));
    else if (tag >= Array16)
      unpackArray(takeCount(2 << (tag - Array16)));
    else if (tag >= String8)
      pushText(lua_, take(takeCount(1 << (tag - String8))));
    else
      unpackScalar(tag);
  }

 private:
  std::string_view take(std::size_t size) {
    if (size > rest_.size()) raiseText(lua_, "Missing bytes in input.");
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }
  std::uint64_t takeCount(int width) { return readUnsigned(take(width), std::endian::big); }

  void unpackScalar(std::uint8_t tag) {
    if (tag == Nil)
      lua_pushnil(lua_);
    else if (tag == False || tag == True)
      pushFlag(lua_, tag == True);
    else if (tag == Float32 || tag == Float64)
      lua_pushnumber(lua_, readReal(take(4 << (tag - Float32)), std::endian::big));
    else if (tag >= Unsigned8 && tag < Signed8)
      // From 2^63 on these wrap around, as they do in Redis.
      lua_pushinteger(lua_, static_cast<lua_Integer>(takeCount(1 << (tag - Unsigned8))));
    else if (tag >= Signed8 && tag <= Signed64)
      lua_pushinteger(lua_, readSigned(take(1 << (tag - Signed8)), std::endian::big));
    else
      raiseText(lua_, "Bad data format in input.");
  }

  void unpackArray(std::size_t count) {
    lua_newtable(lua_);
    for (std::size_t at = 1; at <= count; ++at) {
      unpack();
      lua_rawseti(lua_, -2, static_cast<int>(at));
    }
  }

  void unpackMap(std::size_t count) {
    lua_newtable(lua_);
    for (; count > 0; --count) {
      unpack();
      unpack();
      lua_rawset(lua_, -3);
    }
  }

  lua_State* lua_;
  std::string_view rest_;
};

int packMessages(lua_State* lua) {
  const int count = lua_gettop(lua);
  if (count == 0) luaL_argerror(lua, 0, "MessagePack pack needs input.");
  Packer packer(lua);
  for (int argument = 1; argument <= count; ++argument) {
    lua_pushvalue(lua, argument);
    packer.pack(0);
  }
  pushText(lua, packer.bytes());
  return 1;
}

/// With a limit or an offset, the values follow the offset of the next one, which is -1 at the end.
int unpackMessages(lua_State* lua, int limit, int offset) {
  const std::string_view input = checkText(lua, 1);
  if (offset < 0 || limit < 0)
    raiseText(lua, store::concat("Invalid request to unpack with offset of ", offset, " and limit of ",
                                 input.size(), '.'));
  if (offset > std::ssize(input))
    raiseText(lua, store::concat("Start offset ", offset, " greater than input length ", input.size(), '.'));

  lua_settop(lua, 1);
  const bool all = limit == 0 && offset == 0;
  Unpacker unpacker(lua, input.substr(offset));
  int count = 0;
  for (; unpacker.remaining() > 0 && (all || count < limit); ++count) unpacker.unpack();
  if (all) return count;
  lua_pushinteger(
      lua, unpacker.remaining() == 0 ? -1 : static_cast<lua_Integer>(input.size() - unpacker.remaining()));
  lua_insert(lua, 2);
  return count + 1;
}

int unpackAll(lua_State* lua) { return unpackMessages(lua, 0, 0); }

int unpackOne(lua_State* lua) { return unpackMessages(lua, 1, luaL_optint(lua, 2, 0)); }

int unpackSome(lua_State* lua) {
  const int limit = luaL_checkint(lua, 2);
  return unpackMessages(lua, limit, luaL_optint(lua, 3, 0));
}

}  // namespace

void pushMessagePackLibrary(lua_State* lua) {
  static constexpr luaL_Reg functions[] = {{"pack", packMessages},
                                           {"unpack", unpackAll},
                                           {"unpack_one", unpackOne},
                                           {"unpack_limit", unpackSome},
                                           {}};
  lua_newtable(lua);
  luaL_register(lua, nullptr, functions);
}

}  // namespace dictum::commands::scripting
