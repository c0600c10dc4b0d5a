#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

#include "store/keyspace/value.hpp"

namespace dictum::store {

/// A string. Numbers are kept as their text. The entry's variant marks one that was edited in place.
class String : public TypedValue<Type::String> {
 public:
  using TypedValue::TypedValue;

  /// Empty for a missing key.
  std::string_view text() const noexcept { return bytes(); }
  std::optional<std::string_view> textIfExists() const noexcept {
    return exists() ? std::optional(bytes()) : std::nullopt;
  }
  std::size_t size() const noexcept { return bytes().size(); }

  /// Replaces the text and keeps the deadline.
  void set(std::string_view text) noexcept { assign(text, deadline()); }

  /// All the bytes for changing in place, after padding them with zeros to at least `size`.
  std::span<char> edit(std::size_t size = 0) noexcept {
    const std::size_t old = this->size();
    const std::size_t added = std::max(size, old) - old;
    std::fill_n(replaceRange(old, 0, added), added, '\0');
    return {mutableBytes(), old + added};
  }

  /// Replaces `removed` bytes at `offset` by `added` bytes for the caller to fill, and returns where those
  /// are.
  char* replaceRange(std::size_t offset, std::size_t removed, std::size_t added) noexcept {
    char* gap = splice(offset, removed, added);
    setVariant(true);
    return gap;
  }
};

}  // namespace dictum::store
