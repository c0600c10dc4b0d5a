#pragma once

#include <span>

#include "commands/core/call.hpp"

namespace dictum::commands::sorted_sets {

/// ZADD's NX, XX, GT, LT, CH and INCR.
struct AddOptions {
  bool onlyNew = false;
  bool onlyExisting = false;
  bool onlyGreater = false;
  bool onlyLess = false;
  bool countChanged = false;
  bool increment = false;
};

struct Addition {
  double score;
  Name member;
};

/// All that ZADD does once it has read its arguments, the event and the reply included.
Status addMembers(Call& call, Key key, AddOptions options, std::span<const Addition> additions);

}  // namespace dictum::commands::sorted_sets
