#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "store/keyspace/database.hpp"

namespace dictum::commands::sort {

/// The operand of BY or GET, which leads from an element to a text. `#` is the element itself. Otherwise the
/// element replaces the first `*` to make the key of a string, or with `->field` behind it that of a hash.
class Pattern {
 public:
  explicit Pattern(std::string_view text) noexcept;

  bool namesKeys() const noexcept { return kind_ == Kind::Keys; }
  bool namesFields() const noexcept { return !field_.empty(); }
  /// What the keys that it names start and end with.
  std::string_view keyPrefix() const noexcept { return prefix_; }
  std::string_view keySuffix() const noexcept { return suffix_; }

  /// Nothing if there is no such key or field, or the key has another type. The text is valid until the next
  /// write to the database.
  std::optional<std::string_view> lookUp(store::Database& database, std::string_view element);

 private:
  enum class Kind : std::uint8_t { Nothing, Element, Keys };

  Kind kind_ = Kind::Nothing;
  std::string_view prefix_;
  std::string_view suffix_;
  /// Empty for a string.
  std::string_view field_;
  /// The key last looked up, kept so that the next one needs no allocation.
  std::string key_;
};

}  // namespace dictum::commands::sort
