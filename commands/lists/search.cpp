// The commands that look for a list's elements by their value.

#include <concepts>
#include <optional>

#include "commands/core/call.hpp"
#include "commands/lists/ends.hpp"
#include "commands/lists/errors.hpp"
#include "commands/lists/rows.hpp"
#include "store/keyspace/scratch.hpp"

namespace dictum::commands::lists {

namespace {

constexpr store::Event linsertEvent{store::EventClass::List, "linsert"};
constexpr store::Event lremEvent{store::EventClass::List, "lrem"};

std::size_t magnitude(std::int64_t number) {
  const auto bits = static_cast<std::size_t>(number);
  return number < 0 ? -bits : bits;
}

std::size_t zeroAsUnlimited(std::size_t limit) { return limit == 0 ? SIZE_MAX : limit; }

/// `List::findEach`, paced. How far a search goes is not known beforehand, so it starts inline. Returns false
/// if it has turned out long and must start again as a job.
[[nodiscard]] bool search(Call& call, const List& list, Bytes element, store::ListEnd start,
                          std::size_t reach, std::predicate<const List::Place&> auto visit) {
  std::size_t work = 0;
  const auto mayGoOn = [&](std::size_t cost) {
    call.pace(cost);
    return !call.isLong(work += cost);
  };
  list.findEach(element, start, reach, mayGoOn, visit);
  return !call.isLong(work);
}

/// Searches for the match that is nearest to `start`.
[[nodiscard]] bool searchFirst(Call& call, const List& list, Bytes element, store::ListEnd start,
                               std::optional<List::Place>& found) {
  return search(call, list, element, start, SIZE_MAX, [&](const List::Place& place) {
    found = place;
    return false;
  });
}

Status linsert(Call& call) {
  const auto [key, side, pivot, element] = call.args.read<Key, Bytes, Bytes, Bytes>();
  const bool after = isKeyword(side, "after");
  if (!after && !isKeyword(side, "before")) return errors::syntax;

  auto list = call.db.write<List>(key);
  if (!list) return list.error();
  if (!list->exists()) return call.reply.integer(0);
  std::optional<List::Place> place;
  if (!searchFirst(call, *list, pivot, left, place)) return call.runAsJob();
  if (!place) return call.reply.integer(-1);

  call.commit();
  list->insert(after ? place->after() : *place, element);
  list.changed(linsertEvent);
  return call.reply.integer(list->size());
}

/// Removes matches from a large list so that its readers can go on meanwhile. It commits.
std::size_t removeInSlices(Call& call, List& list, Bytes element, store::ListEnd start, std::size_t most) {
  store::Scratch<List::Removal> removal(call.environment());
  list.prepareRemoval(*removal, element, start, most, call.pacer());
  call.commit();
  list.apply(*removal);
  return removal->count;
}

Status lrem(Call& call) {
  const auto [key, count, element] = call.args.read<Key, std::int64_t, Bytes>();
  if (call.args.failed()) return call.args.error();
  auto list = call.db.write<List>(key);
  if (!list) return list.error();

  const store::ListEnd start = count < 0 ? right : left;
  const std::size_t most = zeroAsUnlimited(magnitude(count));
  std::size_t removed = 0;
  if (most == 1) {
    std::optional<List::Place> place;
    if (!searchFirst(call, *list, element, start, place)) return call.runAsJob();
    if (!place) return call.reply.integer(0);
    call.commit();
    list->removeAt(*place);
    removed = 1;
  } else if (call.isLong(list->searchCost())) {
    return call.runAsJob();
  } else if (call.pacer().inJob() && list->searchCost() > 0) {
    removed = removeInSlices(call, *list, element, start, most);
  } else {
    call.commit();
    removed = list->remove(element, start, most);
  }
  if (removed != 0) list.changed(lremEvent, removed);
  return call.reply.integer(removed);
}

struct PositionOptions {
  std::int64_t rank = 1;
  std::optional<std::size_t> count;
  std::size_t reach = SIZE_MAX;
};

PositionOptions readPositionOptions(Arguments& args) {
  PositionOptions options;
  while (!args.done()) {
    if (args.accept("rank", 1)) {
      options.rank =
          args.readInteger(-maxInteger, maxInteger, errors::outOfSymmetricRange, errors::notInteger);
      if (options.rank == 0) args.fail(errors::lposRankZero);
    } else if (args.accept("count", 1)) {
      options.count = zeroAsUnlimited(args.readInteger(0, maxInteger, errors::lposCountNegative));
    } else if (args.accept("maxlen", 1)) {
      options.reach = zeroAsUnlimited(args.readInteger(0, maxInteger, errors::lposMaxlenNegative));
    } else {
      args.fail(errors::syntax);
    }
  }
  return options;
}

Status lpos(Call& call) {
  const auto [key, element] = call.args.read<Key, Bytes>();
  const PositionOptions options = readPositionOptions(call.args);
  if (call.args.failed()) return call.args.error();
  const auto list = call.db.read<List>(key);
  if (!list) return list.error();

  if (options.count) call.promise(ReplyType::Array);
  const auto start = call.reply.mark();
  std::size_t matches = 0;
  std::size_t reported = 0;
  const auto report = [&](const List::Place& place) {
    if (++matches < magnitude(options.rank)) return true;
    call.reply.integer(place.index);
    return ++reported < options.count.value_or(1);
  };
  if (!search(call, *list, element, options.rank < 0 ? right : left, options.reach, report))
    return call.runAsJob();
  if (options.count) return call.reply.arrayFrom(start, reported);
  if (reported == 0) return call.reply.null();
  return {};
}

constexpr Command searchCommands[] = {
    {"linsert", linsert, Arity{5}, Write | Grows, firstKey.usedTo(use::insert),
     "key <BEFORE|AFTER> pivot element", "Adds an element beside the first that equals the pivot."},
    {"lrem", lrem, Arity{4}, Write, firstKey.usedTo(use::removeFrom), "key count element",
     "Removes elements of one value: so many from the head, from the tail if negative, or all for 0."},
    {"lpos", lpos, Arity{-3}, ReadOnly, firstKey, "key element [RANK rank] [COUNT num-matches] [MAXLEN len]",
     "Returns where in a list a value is."},
};

}  // namespace

std::span<const Command> searchRows() { return searchCommands; }

}  // namespace dictum::commands::lists
