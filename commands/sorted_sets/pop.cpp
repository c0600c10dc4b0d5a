// The commands that take members from either end, and those that wait for some.

#include <algorithm>
#include <cstddef>

#include "commands/collections/multi_pop.hpp"
#include "commands/core/call.hpp"
#include "commands/sorted_sets/remove_range.hpp"
#include "commands/sorted_sets/results.hpp"
#include "commands/sorted_sets/rows.hpp"
#include "store/types/sorted_set/sorted_set.hpp"

namespace dictum::commands::sorted_sets {

namespace {

using store::Direction;
using store::ScoredMember;
using store::SortedSet;
using SetHandle = store::WriteHandle<SortedSet>;

struct End {
  /// The order in which members are popped from this end.
  Direction direction;
  Bytes popCommand;
  store::Event event;
};

constexpr End lowEnd{Direction::Ascending, "ZPOPMIN", {store::EventClass::SortedSet, "zpopmin"}};
constexpr End highEnd{Direction::Descending, "ZPOPMAX", {store::EventClass::SortedSet, "zpopmax"}};

/// Shows `count` members to `visit` and removes them. The set has at least that many.
void pop(Call& call, SetHandle& set, const End& end, std::size_t count,
         std::invocable<ScoredMember> auto visit) {
  if (count == 0) return;
  const store::RankRange range{end.direction == Direction::Ascending ? 0 : set->size() - count, count};
  set->forEach(range, end.direction, visit);
  call.commit();
  removeRange(call, set, range, end.event);
}

template <const End& From>
Status zpop(Call& call) {
  const auto key = call.args.read<Key>();
  if (call.args.remaining() > 1) return errors::syntax;
  const bool counted = !call.args.done();
  const std::size_t wanted = counted ? call.args.readInteger(0, maxInteger, errors::notPositive) : 1;
  if (call.args.failed()) return call.args.error();

  auto set = call.db.write<SortedSet>(key);
  if (!set) return set.error();
  const std::size_t count = std::min(wanted, set->size());
  if (counted) {
    if (call.isLong(*set, count)) return call.runAsJob();
    pop(call, set, From, count, MemberArray(call.reply, count, true));
  } else {
    call.reply.array(2 * count);
    pop(call, set, From, count, [&](ScoredMember popped) { writeMember(call.reply, popped, true); });
  }
  return {};
}

template <const End& From>
Status bzpop(Call& call) {
  const MultiPop request = readKeysAndTimeout(call);
  if (call.args.failed()) return call.args.error();

  return popFromFirst<SortedSet>(call, request, store::Type::SortedSet, [&](SetHandle& set) -> Status {
    call.reply.array(3);
    call.reply.bulk(set->key().bytes);
    pop(call, set, From, 1, [&](ScoredMember popped) { writeMember(call.reply, popped, true); });
    call.replicateAs(From.popCommand, set->key());
    return {};
  });
}

Status zmpop(Call& call) {
  const MultiPop request = readMultiPop(call, "min", "max");
  if (call.args.failed()) return call.args.error();

  const End& end = request.fromFirstEnd ? lowEnd : highEnd;
  return popFromFirst<SortedSet>(call, request, store::Type::SortedSet, [&](SetHandle& set) -> Status {
    const std::size_t count = std::min(request.count, set->size());
    if (call.isLong(*set, count)) return call.runAsJob();
    call.reply.array(2);
    call.reply.bulk(set->key().bytes);
    call.reply.array(count);
    pop(call, set, end, count, [&](ScoredMember popped) {
      call.reply.array(2);
      writeMember(call.reply, popped, true);
    });
    call.replicateAs(end.popCommand, set->key(), count);
    return {};
  });
}

constexpr Command popCommands[] = {
    {"zpopmin", zpop<lowEnd>, Arity{-2}, Write | Fast, firstKey.usedTo(use::pop), "key [count]",
     "Takes the members with the lowest scores."},
    {"zpopmax", zpop<highEnd>, Arity{-2}, Write | Fast, firstKey.usedTo(use::pop), "key [count]",
     "Takes the members with the highest scores."},
    {"zmpop", zmpop, Arity{-4}, Write, noKeys.withCountAt(1).usedTo(use::pop),
     "numkeys key [key ...] <MIN|MAX> [COUNT count]",
     "Takes members from one end of the first sorted set that has any."},
    {"bzpopmin", bzpop<lowEnd>, Arity{-3}, Write | Blocks | Fast, allKeysButLast.usedTo(use::pop),
     "key [key ...] timeout",
     "Takes the lowest member of the first sorted set that has one, waiting if none has."},
    {"bzpopmax", bzpop<highEnd>, Arity{-3}, Write | Blocks | Fast, allKeysButLast.usedTo(use::pop),
     "key [key ...] timeout",
     "Takes the highest member of the first sorted set that has one, waiting if none has."},
    {"bzmpop", zmpop, Arity{-5}, Write | Blocks, noKeys.withCountAt(2).usedTo(use::pop),
     "timeout numkeys key [key ...] <MIN|MAX> [COUNT count]",
     "ZMPOP that waits while all the sets are empty."},
};

}  // namespace

std::span<const Command> popRows() { return popCommands; }

}  // namespace dictum::commands::sorted_sets
