#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "commands/core/status.hpp"
#include "commands/sort/options.hpp"
#include "store/keyspace/database.hpp"

namespace dictum::commands::sort {

using Elements = std::vector<std::string>;

/// What becomes of the order in which a set is stored, which means nothing.
enum class SetOrder : std::uint8_t {
  /// It shows if the set is not sorted at all.
  MayShow,
  /// It never shows.
  Hidden,
  /// It decides among equal text weights, as in Redis. Small sets are stored in the order that Redis has.
  BreaksTies,
};

struct Selection {
  Elements elements;
  /// Whether every server that has the same data selects the same. They differ among equal text weights, and
  /// in which odd texts they take for numbers.
  bool sameEverywhere = true;
};

/// Selects the elements of a list, set or sorted set that lie within the limit once they are in order. A
/// missing key has none.
Status select(store::Database& database, Key key, Options& options, SetOrder setOrder, Selection& selection);

}  // namespace dictum::commands::sort
