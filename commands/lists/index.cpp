// The commands that name a list's elements by their position.

#include <optional>

#include "commands/core/call.hpp"
#include "commands/core/index_range.hpp"
#include "commands/lists/ends.hpp"
#include "commands/lists/errors.hpp"
#include "commands/lists/rows.hpp"

namespace dictum::commands::lists {

namespace {

constexpr store::Event lsetEvent{store::EventClass::List, "lset"};
constexpr store::Event ltrimEvent{store::EventClass::List, "ltrim"};

std::optional<std::size_t> positionIn(const List& list, std::int64_t index) {
  const auto position = static_cast<std::size_t>(fromStart(index, list.size()));
  return position < list.size() ? std::optional(position) : std::nullopt;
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
  if (call.isLong(list->blocksTo(*position))) return call.runAsJob();
  call.promise(ReplyType::Bulk);
  list->forEach(left, *position, 1, call.pacer(), [&](Bytes element) { call.reply.bulk(element); });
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
  if (call.isLong(list->blocksTo(*position))) return call.runAsJob();

  const List::Place place = list->locate(*position, call.pacer());
  call.commit();
  list->replace(place, element);
  list.changed(lsetEvent);
  return call.reply.ok();
}

Status lrange(Call& call) {
  const auto [key, start, stop] = call.args.read<Key, std::int64_t, std::int64_t>();
  if (call.args.failed()) return call.args.error();
  const auto list = call.db.read<List>(key);
  if (!list) return list.error();

  const auto slice = IndexRange::within(list->size(), start, stop);
  if (call.isLong(*list, slice.count) || call.isLong(list->blocksTo(slice.first))) return call.runAsJob();
  call.reply.array(slice.count);
  list->forEach(left, slice.first, slice.count, call.pacer(),
                [reply = call.reply](Bytes element) mutable { reply.bulk(element); });
  return {};
}

Status ltrim(Call& call) {
  const auto [key, start, stop] = call.args.read<Key, std::int64_t, std::int64_t>();
  if (call.args.failed()) return call.args.error();
  auto list = call.db.write<List>(key);
  if (!list) return list.error();
  if (!list->exists()) return call.reply.ok();

  const auto kept = IndexRange::within(list->size(), start, stop);
  const std::size_t removed = list->size() - kept.count;
  if (call.isLong(removed) &&
      call.isLong(list->blocksTo(kept.first) + list->blocksTo(kept.first + kept.count)))
    return call.runAsJob();

  const List::Trim trim = list->measureTrim(kept.first, removed - kept.first, call.pacer());
  call.commit();
  list->trim(trim);
  // As in Redis, subscribers and watchers hear even of a trim that removes nothing.
  removed > 0 ? list.changed(removed) : list.changedUncounted();
  list.announce(ltrimEvent);
  return call.reply.ok();
}

constexpr Command indexCommands[] = {
    {"llen", llen, Arity{2}, ReadOnly | Fast, firstKey.usedTo(use::inspect), "key",
     "Counts a list's elements."},
    {"lindex", lindex, Arity{3}, ReadOnly, firstKey, "key index",
     "Returns the element at an index; a negative one counts from the tail."},
    {"lset", lset, Arity{4}, Write | Grows, firstKey.usedTo(use::update), "key index element",
     "Replaces the element at an index."},
    {"lrange", lrange, Arity{4}, ReadOnly, firstKey, "key start stop",
     "Returns the elements from one index to another, both included."},
    {"ltrim", ltrim, Arity{4}, Write, firstKey.usedTo(use::removeFrom), "key start stop",
     "Keeps only the elements from one index to another, both included."},
};

}  // namespace

std::span<const Command> indexRows() { return indexCommands; }

}  // namespace dictum::commands::lists
