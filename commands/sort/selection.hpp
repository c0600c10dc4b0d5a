#pragma once

#include <string>
#include <vector>

#include "commands/core/status.hpp"
#include "commands/sort/options.hpp"
#include "store/keyspace/database.hpp"

namespace dictum::commands::sort {

using Elements = std::vector<std::string>;

/// Fills `selected` with the elements of a list, set or sorted set that lie within the limit once they are in
/// order. A missing key has none. If `repeatable`, the result does not depend on how a set lies in memory.
Status select(store::Database& database, Key key, Options& options, bool repeatable, Elements& selected);

}  // namespace dictum::commands::sort
