#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "commands/core/arguments.hpp"
#include "commands/sort/pattern.hpp"

namespace dictum::commands::sort {

/// What SORT is asked to do with a collection.
struct Options {
  /// False after a BY that names no keys: the elements stay in the collection's own order.
  bool sorts = true;
  bool descending = false;
  bool alphabetic = false;
  std::optional<Pattern> by;
  std::size_t offset = 0;
  std::size_t count = SIZE_MAX;
  std::vector<Pattern> gets;
  std::optional<Key> destination;
};

/// Reads all that follows the key. BY and GET may lead to any key, so they fail without `mayReadAnyKey`.
Options readOptions(Arguments& args, bool mayStore, bool mayReadAnyKey);

/// Adds the position of the key that STORE names, if any.
void findDestination(Words words, std::vector<std::size_t>& positions);

}  // namespace dictum::commands::sort
