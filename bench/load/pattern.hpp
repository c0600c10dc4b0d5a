#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "bench/load/items.hpp"

namespace dictum::load {

/// A request or a reply in RESP, with holes for the parts that depend on an item.
///
/// It is written as words separated by spaces, which may hold placeholders:
///   {key}, {field}  the item's key or field, as eight digits
///   {score}         eight digits that follow from the item, in no order
///   {value:N}       N bytes, at least 8, of which the first and last eight follow from the item
///   {hex:0a0b}      these bytes
///   {file:PATH}     the bytes of this file
/// The nth placeholder of a kind in a command belongs to the nth item, so `MGET {key} {key}` takes two items,
/// and both commands of `SET {key} 1 ; DEL {key}` are about the same one.
///
/// Holes have fixed widths. A buffer of copies is therefore made once, and only its holes are ever rewritten.
class Pattern {
 public:
  /// An array of bulk strings for each command; the word `;` starts the next. Throws if a placeholder is
  /// malformed.
  static Pattern request(std::string_view words);

  /// A word that starts with `+`, `:` or `*` is a line of the protocol, and any other is a bulk string.
  static Pattern reply(std::string_view words);

  std::size_t size() const noexcept { return text_.size(); }

  /// How many items one copy takes; at least 1.
  std::size_t itemCount() const noexcept;

  /// `count` copies, with their holes yet to be filled.
  std::string copies(std::size_t count) const;

  /// Fills the holes of the first `count` copies in `buffer`. Each copy takes `stride` of the `items`.
  void fill(std::string& buffer, std::size_t count, std::span<const Item> items,
            std::size_t stride) const noexcept;

 private:
  enum class Kind : std::uint8_t { Key, Field, Score, Value };

  struct Hole {
    Kind kind;
    std::size_t width;
    std::size_t offset = 0;
    std::size_t item = 0;
  };

  static Hole parseHole(std::string_view placeholder);
  void appendLine(std::string_view line);
  void appendBulk(std::string_view word);

  std::string text_;
  std::vector<Hole> holes_;
  /// How many of the holes belong to commands before the one that is being appended.
  std::size_t earlierHoles_ = 0;
};

}  // namespace dictum::load
