// The commands that name a list's elements by their position.

#include <algorithm>
#include <optional>

#include "commands/core/call.hpp"
#include "commands/lists/ends.hpp"
#include "commands/lists/errors.hpp"
#include "commands/lists/rows.hpp"

namespace dictum::commands::lists {

namespace {

constexpr store::Event lsetEvent{store::EventClass::List, "lset"};
constexpr store::Event ltrimEvent{store::EventClass::List, "ltrim"};

/// A negative index counts from the tail. The result may lie outside the list.
std::int64_t fromHead(std::int64_t index, const List& list) {
  return index < 0 ? index + static_cast<std::int64_t>(list.size()) : index;
}

std::optional<std::size_t> positionIn(const List& list, std::int64_t index) {
  const auto position = static_cast<std::size_t>(fromHead(index, list));
  return position < list.size() ? std::optional(position) : std::nullopt;
}

struct Slice {
  std::size_t first = 0;
  std::size_t count = 0;
};

/// The elements that there are from `start` to `stop`, both included.
Slice sliceOf(const List& list, std::int64_t start, std::int64_t stop) {
  const std::int64_t first = std::max<std::int64_t>(fromHead(start, list), 0);
  const std::int64_t last = std::min(fromHead(stop, list), fromHead(-1, list));
  if (first > last) return {};
  return {static_cast<std::size_t>(first), static_cast<std::size_t>(last - first + 1)};
}

Status llen(Call& call) {
  const auto list = call.db.read<List>(call.args.read<Key>());
  if (!list) return list.error();
  return call.reply.integer(list->size());
}

Status lindex(Call& call) {
  const auto [key, index] = call.args.read<Key, std::int64_t>();
  const auto list = call.db.read<List>(key);
  if (!list) return list.error();
  if (!list->exists()) return call.reply.null();
  if (call.args.failed()) return call.args.error();

  const auto position = positionIn(*list, index);
  if (!position) return call.reply.null();
  list->forEach(left, *position, 1, [&](Bytes element) { call.reply.bulk(element); });
  return {};
}

Status lset(Call& call) {
  const auto [key, index, element] = call.args.read<Key, std::int64_t, Bytes>();
  auto list = call.db.write<List>(key);
  if (!list) return list.error();
  if (!list->exists()) return errors::noSuchKey;
  if (call.args.failed()) return call.args.error();

  const auto position = positionIn(*list, index);
  if (!position) return errors::listIndexOutOfRange;
  list->replace(*position, element);
  list.changed(lsetEvent);
  return call.reply.ok();
}

Status lrange(Call& call) {
  const auto [key, start, stop] = call.args.read<Key, std::int64_t, std::int64_t>();
  if (call.args.failed()) return call.args.error();
  const auto list = call.db.read<List>(key);
  if (!list) return list.error();

  const Slice slice = sliceOf(*list, start, stop);
  call.reply.array(slice.count);
  list->forEach(left, slice.first, slice.count,
                [reply = call.reply](Bytes element) mutable { reply.bulk(element); });
  return {};
}

Status ltrim(Call& call) {
  const auto [key, start, stop] = call.args.read<Key, std::int64_t, std::int64_t>();
  if (call.args.failed()) return call.args.error();
  auto list = call.db.write<List>(key);
  if (!list) return list.error();
  if (!list->exists()) return call.reply.ok();

  const Slice kept = sliceOf(*list, start, stop);
  list->drop(left, kept.first);
  list->drop(right, list->size() - kept.count);
  list.changed(ltrimEvent);
  return call.reply.ok();
}

constexpr Command indexCommands[] = {
    {"llen", llen, Arity{2}, ReadOnly | Fast, firstKey, "key", "Counts a list's elements."},
    {"lindex", lindex, Arity{3}, ReadOnly, firstKey, "key index",
     "Returns the element at an index; a negative one counts from the tail."},
    {"lset", lset, Arity{4}, Write | Grows, firstKey, "key index element",
     "Replaces the element at an index."},
    {"lrange", lrange, Arity{4}, ReadOnly, firstKey, "key start stop",
     "Returns the elements from one index to another, both included."},
    {"ltrim", ltrim, Arity{4}, Write, firstKey, "key start stop",
     "Keeps only the elements from one index to another, both included."},
};

}  // namespace

std::span<const Command> indexRows() { return indexCommands; }

}  // namespace dictum::commands::lists
