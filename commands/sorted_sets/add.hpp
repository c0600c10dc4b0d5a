#pragma once

#include <concepts>
#include <cstddef>
#include <span>
#include <vector>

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

/// All that ZADD does once it has read its arguments, the event and the reply included. The additions are
/// the last words of the request: `wordsEach` for each, of which all but the member are numbers.
Status addMembers(Call& call, Key key, AddOptions options, std::span<const Addition> additions,
                  std::size_t wordsEach);

/// The same for the rest of the arguments, of which `readOne` takes `wordsEach` at a time. Nothing is added
/// if any is wrong, and a single addition needs no memory.
Status readAndAddMembers(Call& call, Key key, AddOptions options, std::size_t wordsEach,
                         std::invocable auto readOne) {
  if (call.args.remaining() == wordsEach) {
    const Addition only = readOne();
    return call.args.failed() ? call.args.error() : addMembers(call, key, options, {&only, 1}, wordsEach);
  }
  std::vector<Addition> additions;
  additions.reserve(call.args.remaining() / wordsEach);
  while (!call.args.done()) additions.push_back(readOne());
  return call.args.failed() ? call.args.error() : addMembers(call, key, options, additions, wordsEach);
}

}  // namespace dictum::commands::sorted_sets
