#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "commands/core/status.hpp"
#include "commands/sort/options.hpp"
#include "store/keyspace/database.hpp"
#include "store/keyspace/scratch.hpp"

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
  explicit Selection(store::Environment& environment) : elements(environment) {}

  store::Scratch<Elements> elements;
  /// Whether every server that has the same data selects the same. They differ among equal text weights, and
  /// in which odd texts they take for numbers.
  bool sameEverywhere = true;
};

/// How many elements `select` reads. `source` may be missing, or of any type.
std::size_t countElementsRead(const store::Value& source, const Options& options, SetOrder setOrder);

/// Selects the elements of a list, set or sorted set that lie within the limit once they are in order. A
/// missing key has none. In a job it yields.
Status select(store::Database& database, const store::Value& source, Options& options, SetOrder setOrder,
              Selection& selection);

}  // namespace dictum::commands::sort
