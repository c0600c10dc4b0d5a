#include "commands/sort/options.hpp"

#include <algorithm>

#include "commands/sort/errors.hpp"

namespace dictum::commands::sort {

namespace {

bool leavesSlot(Bytes pattern, Reach reach) {
  return reach.slot && store::hashSlotOfPattern(pattern) != reach.slot;
}

void readBy(Arguments& args, Reach reach, Options& options) {
  const auto text = args.read<Bytes>();
  if (!options.by.emplace(text).namesKeys())
    options.sorts = false;
  else if (leavesSlot(text, reach))
    args.fail(errors::sortByCrossesSlots);
  else if (!reach.anyKey)
    args.fail(errors::sortByDenied);
}

void readGet(Arguments& args, Reach reach, Options& options) {
  const auto text = args.read<Bytes>();
  options.gets.emplace_back(text);
  if (text != "#" && leavesSlot(text, reach))
    args.fail(errors::sortGetCrossesSlots);
  else if (!reach.anyKey)
    args.fail(errors::sortGetDenied);
}

}  // namespace

Options readOptions(Arguments& args, bool mayStore, Reach reach) {
  Options options;
  while (!args.done()) {
    if (args.accept("asc")) {
      options.descending = false;
    } else if (args.accept("desc")) {
      options.descending = true;
    } else if (args.accept("alpha")) {
      options.alphabetic = true;
    } else if (args.accept("limit", 2)) {
      const auto [offset, count] = args.read<std::int64_t, std::int64_t>();
      options.offset = std::max<std::int64_t>(offset, 0);
      options.count = count < 0 ? SIZE_MAX : static_cast<std::size_t>(count);
    } else if (mayStore && args.accept("store", 1)) {
      options.destination = args.read<Key>();
    } else if (args.accept("by", 1)) {
      readBy(args, reach, options);
    } else if (args.accept("get", 1)) {
      readGet(args, reach, options);
    } else {
      args.fail(errors::syntax);
    }
  }
  return options;
}

void findDestination(Words words, std::vector<std::size_t>& positions) {
  std::optional<std::size_t> last;
  for (std::size_t at = 2; at + 1 < words.size(); ++at) {
    if (isKeyword(words[at], "store"))
      last = ++at;
    else if (isKeyword(words[at], "limit"))
      at += 2;
    else if (isKeyword(words[at], "by") || isKeyword(words[at], "get"))
      ++at;
  }
  if (last) positions.push_back(*last);
}

}  // namespace dictum::commands::sort
