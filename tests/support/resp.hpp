#pragma once

#include <cstdint>
#include <initializer_list>
#include <iosfwd>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace dictum::test {

using Words = std::vector<std::string>;

/// A decoded reply. The types below it spell expected ones.
struct Resp {
  /// The protocol's marker, such as `+` or `*`. RESP2's two nulls are `_`, with the text `$` or `*`.
  char kind = '_';
  std::string text;
  /// A map has its keys and values in turn.
  std::vector<Resp> items;

  Resp(char marker, std::string content, std::vector<Resp> elements = {});
  Resp(const Resp&);
  Resp(Resp&&) noexcept;
  Resp& operator=(const Resp&);
  Resp& operator=(Resp&&) noexcept;
  ~Resp();

  bool operator==(const Resp& other) const;
  const Resp& operator[](std::size_t index) const { return items.at(index); }

  bool isError() const noexcept { return kind == '-'; }
  bool isNull() const noexcept { return kind == '_'; }
  std::int64_t integer() const { return std::stoll(text); }
  /// The text of each item.
  Words texts() const;
  /// The same with its items in order, taken `width` at a time.
  Resp sorted(std::size_t width = 1) const;
  /// The value behind `name` in a map, or in an array that stands for one. Throws if there is none.
  const Resp& field(std::string_view name) const;
};

std::ostream& operator<<(std::ostream& out, const Resp& value);

/// Decodes the reply at the front of `input` and removes it; nothing if it is not whole yet.
std::optional<Resp> takeResp(std::string_view& input);

std::string encodeRequest(const Words& words);
/// Splits as an inline request is split.
Words wordsOf(std::string_view line);

template <char Kind>
struct RespText : Resp {
  explicit RespText(std::string content) : Resp(Kind, std::move(content)) {}
};

template <char Kind>
struct RespAggregate : Resp {
  RespAggregate(std::initializer_list<Resp> elements) : Resp(Kind, "", elements) {}
};

using Simple = RespText<'+'>;
using Error = RespText<'-'>;
using Bulk = RespText<'$'>;
using Double = RespText<','>;
using Array = RespAggregate<'*'>;
using Set = RespAggregate<'~'>;
using Map = RespAggregate<'%'>;
using Push = RespAggregate<'>'>;

struct Integer : Resp {
  explicit Integer(std::int64_t value) : Resp(':', std::to_string(value)) {}
};

/// An array of bulk strings.
struct Bulks : Resp {
  explicit Bulks(const Words& texts);
  Bulks(std::initializer_list<std::string_view> texts);
};

extern const Resp ok;
extern const Resp nil;
extern const Resp nilArray;
/// RESP3's one null.
extern const Resp null;
extern const Resp emptyArray;
extern const Resp syntaxError;
extern const Resp wrongType;

}  // namespace dictum::test
