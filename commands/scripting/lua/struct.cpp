#include <algorithm>
#include <bit>
#include <charconv>
#include <optional>
#include <string>

#include "commands/scripting/lua/byte_order.hpp"
#include "commands/scripting/lua/libraries.hpp"
#include "store/text/concat.hpp"

namespace dictum::commands::scripting {

namespace {

struct Field {
  enum class Kind : std::uint8_t { Signed, Unsigned, Real, Padding, Bytes, ZeroEnded };

  Kind kind;
  /// 0 for text whose size the data decides.
  std::size_t size;
};

/// Reads the format that is the first argument, a field at a time.
class Format {
 public:
  explicit Format(lua_State* lua) : lua_(lua), rest_(luaL_checkstring(lua, 1)) {}

  std::optional<Field> next() {
    while (!rest_.empty()) {
      const char option = rest_.front();
      rest_.remove_prefix(1);
      if (const auto field = fieldFor(option)) return field;
      applySetting(option);
    }
    return std::nullopt;
  }

  std::endian order() const noexcept { return order_; }

  /// The bytes to skip at `offset`, so that the field is aligned.
  std::size_t gapBefore(Field field, std::size_t offset) const noexcept {
    if (field.size == 0 || field.kind == Field::Kind::Bytes) return 0;
    const std::size_t boundary = std::min(field.size, alignment_);
    return (boundary - (offset & (boundary - 1))) & (boundary - 1);
  }

 private:
  std::optional<Field> fieldFor(char option) {
    using enum Field::Kind;
    const Field::Kind integer = option >= 'a' ? Signed : Unsigned;
    switch (option) {
      case 'b':
      case 'B': return Field{integer, 1};
      case 'h':
      case 'H': return Field{integer, 2};
      case 'i':
      case 'I': return Field{integer, readIntegerSize()};
      case 'l':
      case 'L':
      case 'T': return Field{integer, 8};
      case 'f': return Field{Real, sizeof(float)};
      case 'd': return Field{Real, sizeof(double)};
      case 'x': return Field{Padding, 1};
      case 'c': return Field{Bytes, readNumber(1)};
      case 's': return Field{ZeroEnded, 0};
      default: return std::nullopt;
    }
  }

  void applySetting(char option) {
    if (option == '<' || option == '>') {
      order_ = option == '<' ? std::endian::little : std::endian::big;
    } else if (option == '!') {
      alignment_ = readNumber(alignof(double));
      if (!std::has_single_bit(alignment_))
        raiseText(lua_, store::concat("alignment ", alignment_, " is not a power of 2"));
    } else if (option != ' ') {
      luaL_argerror(lua_, 1, store::concat("invalid format option '", option, '\'').c_str());
    }
  }

  std::size_t readNumber(int fallback) {
    if (rest_.empty() || rest_.front() < '0' || rest_.front() > '9') return fallback;
    int number = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), number);
    if (error != std::errc()) raiseText(lua_, "integral size overflow");
    rest_.remove_prefix(end - rest_.data());
    return number;
  }

  std::size_t readIntegerSize() {
    constexpr std::size_t widest = 32;
    const std::size_t size = readNumber(4);
    if (size > widest)
      raiseText(lua_, store::concat("integral size ", size, " is larger than limit of ", widest));
    return size;
  }

  lua_State* lua_;
  std::string_view rest_;
  std::endian order_ = std::endian::native;
  std::size_t alignment_ = 1;
};

std::uint64_t integerBits(double number) {
  return number >= 0x1p63 && number < 0x1p64 ? static_cast<std::uint64_t>(number)
                                             : static_cast<std::uint64_t>(truncated(number));
}

int packStruct(lua_State* lua) {
  Format format(lua);
  // A missing argument is reported as nil.
  lua_pushnil(lua);
  std::string out;
  int argument = 2;
  while (const auto field = format.next()) {
    out.append(format.gapBefore(*field, out.size()), '\0');
    switch (field->kind) {
      case Field::Kind::Signed:
      case Field::Kind::Unsigned:
        appendInteger(out, integerBits(luaL_checknumber(lua, argument++)), field->size, format.order());
        break;
      case Field::Kind::Real:
        appendReal(out, luaL_checknumber(lua, argument++), field->size, format.order());
        break;
      case Field::Kind::Padding: out += '\0'; break;
      case Field::Kind::ZeroEnded: out.append(checkText(lua, argument++)) += '\0'; break;
      case Field::Kind::Bytes: {
        const std::string_view text = checkText(lua, argument++);
        if (text.size() < field->size) luaL_argerror(lua, argument, "string too short");
        out += field->size == 0 ? text : text.substr(0, field->size);
      }
    }
    if (out.size() > longestResult) raiseText(lua, "resulting string too large");
  }
  pushText(lua, out);
  return 1;
}

/// Takes back the latest result, which says how long a `c0` is.
std::size_t popSize(lua_State* lua, int results) {
  if (results == 0 || lua_isnumber(lua, -1) == 0) raiseText(lua, "format 'c0' needs a previous size");
  const auto size = static_cast<std::size_t>(truncated(lua_tonumber(lua, -1)));
  lua_pop(lua, 1);
  return size;
}

void pushField(lua_State* lua, Field::Kind kind, std::string_view bytes, std::endian order) {
  switch (kind) {
    case Field::Kind::Signed: lua_pushinteger(lua, readSigned(bytes, order)); break;
    case Field::Kind::Unsigned: lua_pushnumber(lua, static_cast<double>(readUnsigned(bytes, order))); break;
    case Field::Kind::Real: lua_pushnumber(lua, readReal(bytes, order)); break;
    case Field::Kind::Bytes: pushText(lua, bytes); break;
    case Field::Kind::ZeroEnded: pushText(lua, bytes.substr(0, bytes.size() - 1)); break;
    case Field::Kind::Padding: break;
  }
}

/// Returns the values, and then the position of the first byte that it did not read.
int unpackStruct(lua_State* lua) {
  Format format(lua);
  const std::string_view data = checkText(lua, 2);
  const lua_Integer start = luaL_optinteger(lua, 3, 1);
  if (start == 0) luaL_argerror(lua, 3, "offset must be 1 or greater");
  std::size_t offset = static_cast<std::size_t>(start) - 1;
  const int base = lua_gettop(lua);

  while (const auto field = format.next()) {
    luaL_checkstack(lua, 2, "too many results");
    offset += format.gapBefore(*field, offset);
    std::size_t size = field->size;
    if (field->kind == Field::Kind::Bytes && size == 0) size = popSize(lua, lua_gettop(lua) - base);
    if (offset > data.size() || size > data.size() - offset) luaL_argerror(lua, 2, "data string too short");
    if (field->kind == Field::Kind::ZeroEnded) {
      const std::size_t end = data.find('\0', offset);
      if (end == std::string_view::npos) raiseText(lua, "unfinished string in data");
      size = end + 1 - offset;
    }
    pushField(lua, field->kind, data.substr(offset, size), format.order());
    offset += size;
  }
  lua_pushinteger(lua, static_cast<lua_Integer>(offset + 1));
  return lua_gettop(lua) - base;
}

int structSize(lua_State* lua) {
  Format format(lua);
  std::size_t size = 0;
  while (const auto field = format.next()) {
    if (field->kind == Field::Kind::ZeroEnded) luaL_argerror(lua, 1, "option 's' has no fixed size");
    if (field->kind == Field::Kind::Bytes && field->size == 0)
      luaL_argerror(lua, 1, "option 'c0' has no fixed size");
    size += format.gapBefore(*field, size) + field->size;
  }
  lua_pushinteger(lua, static_cast<lua_Integer>(size));
  return 1;
}

}  // namespace

void pushStructLibrary(lua_State* lua) {
  static constexpr luaL_Reg functions[] = {
      {"pack", packStruct}, {"unpack", unpackStruct}, {"size", structSize}, {}};
  lua_newtable(lua);
  luaL_register(lua, nullptr, functions);
}

}  // namespace dictum::commands::scripting
