#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "commands/core/arguments.hpp"
#include "commands/sort/pattern.hpp"
#include "store/cluster/hash_slot.hpp"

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

/// Where the patterns of BY and GET may lead.
struct Reach {
  /// Whether the user may read any key. If not, it may use no pattern.
  bool anyKey = true;
  /// In cluster mode, the slot in which all the keys of a pattern must lie.
  std::optional<store::HashSlot> slot;
};

/// Reads all that follows the key.
Options readOptions(Arguments& args, bool mayStore, Reach reach);

/// Adds the position of the key that STORE names, if any.
void findDestination(Words words, std::vector<std::size_t>& positions);

}  // namespace dictum::commands::sort
