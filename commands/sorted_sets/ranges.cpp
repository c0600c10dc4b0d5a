// The commands that read, count, copy or remove a range of members.

#include <algorithm>
#include <cstdint>
#include <optional>

#include "commands/collections/store_form.hpp"
#include "commands/core/call.hpp"
#include "commands/sorted_sets/effects.hpp"
#include "commands/sorted_sets/errors.hpp"
#include "commands/sorted_sets/remove_range.hpp"
#include "commands/sorted_sets/results.hpp"
#include "commands/sorted_sets/rows.hpp"
#include "commands/sorted_sets/selection.hpp"
#include "store/types/sorted_set/sorted_set.hpp"

namespace dictum::commands::sorted_sets {

namespace {

using store::Direction;
using store::RankRange;
using store::SortedSet;

/// What a command's name decides; its options may decide the rest.
struct RangeForm {
  std::optional<By> by;
  std::optional<Direction> direction;
  bool stores = false;
};

/// A negative offset passes every member, and a negative count takes all that are left.
struct Limit {
  RankRange narrow(RankRange range, Direction direction) const noexcept {
    const std::size_t passed = std::min(static_cast<std::size_t>(offset), range.count);
    const std::size_t taken = std::min(static_cast<std::size_t>(count), range.count - passed);
    return {direction == Direction::Ascending ? range.first + passed : range.end() - passed - taken, taken};
  }

  std::int64_t offset = 0;
  std::int64_t count = -1;
};

struct RangeQuery {
  RankRange ranksIn(const SortedSet& set) const noexcept {
    return limit.narrow(selection.ranksIn(set), direction);
  }

  Key key;
  Selection selection;
  Direction direction;
  Limit limit;
  bool withScores;
};

RangeQuery readRangeQuery(Arguments& args, RangeForm form) {
  const auto [key, from, to] = args.read<Key, Bytes, Bytes>();
  Limit limit;
  bool withScores = false;
  while (!args.done()) {
    if (!form.stores && args.accept("withscores"))
      withScores = true;
    else if (args.accept("limit", 2))
      limit = {args.read<std::int64_t>(), args.read<std::int64_t>()};
    else if (!form.direction && args.accept("rev"))
      form.direction = Direction::Descending;
    else if (!form.by && args.accept("bylex"))
      form.by = By::Lex;
    else if (!form.by && args.accept("byscore"))
      form.by = By::Score;
    else
      args.fail(errors::syntax);
  }

  const By by = form.by.value_or(By::Rank);
  const Direction direction = form.direction.value_or(Direction::Ascending);
  // Redis cannot tell a count of -1 from no LIMIT, and then ignores the offset.
  if (by == By::Rank && limit.count != -1) args.fail(errors::zrangeLimitByRank);
  if (by == By::Lex && withScores) args.fail(errors::zrangeScoresByLex);
  return {key, Selection(args, by, from, to, direction), direction, by == By::Rank ? Limit() : limit,
          withScores};
}

Status replyWithRange(Call& call, RangeForm form) {
  const RangeQuery query = readRangeQuery(call.args, form);
  if (call.args.failed()) return call.args.error();

  const auto set = call.db.read<SortedSet>(query.key);
  if (!set) return set.error();
  const RankRange range = query.ranksIn(*set);
  if (call.isLong(*set, range.count)) return call.runAsJob();
  set->forEach(range, query.direction, MemberArray(call.reply, range.count, query.withScores));
  return {};
}

Status zrange(Call& call) { return replyWithRange(call, {}); }

template <By Kind, Direction Towards>
Status zrangeBy(Call& call) {
  return replyWithRange(call, {Kind, Towards});
}

Status zrangestore(Call& call) {
  const auto destination = call.args.read<Key>();
  const RangeQuery query = readRangeQuery(call.args, {.stores = true});
  if (call.args.failed()) return call.args.error();

  store::Draft<SortedSet> result(call.environment());
  {
    const auto set = call.db.read<SortedSet>(query.key);
    if (!set) return set.error();
    const RankRange range = query.ranksIn(*set);
    if (call.isLong(*set, range.count)) return call.runAsJob();
    result.fill(*set, range, call.pacer());
    // Valkey counts a negative offset from the end.
    if (call.replicating() && (query.limit.offset < 0 || query.selection.mayDifferElsewhere(*set)))
      replicateMembers(call, destination, result);
  }
  return storeAndCount(call, destination, result, eventNamedAfter(call.command));
}

template <By Kind>
Status zcountBy(Call& call) {
  const auto [key, low, high] = call.args.read<Key, Bytes, Bytes>();
  const Selection selection(call.args, Kind, low, high, Direction::Ascending);
  if (call.args.failed()) return call.args.error();

  const auto set = call.db.read<SortedSet>(key);
  if (!set) return set.error();
  return call.reply.integer(selection.ranksIn(*set).count);
}

template <By Kind>
Status zremrangeBy(Call& call) {
  const auto [key, low, high] = call.args.read<Key, Bytes, Bytes>();
  const Selection selection(call.args, Kind, low, high, Direction::Ascending);
  if (call.args.failed()) return call.args.error();

  auto set = call.db.write<SortedSet>(key);
  if (!set) return set.error();
  const RankRange range = selection.ranksIn(*set);
  if (range.count == 0) return call.reply.integer(0);
  if (range.count < set->size() && call.isLong(*set, range.count)) return call.runAsJob();

  call.commit();
  if (call.replicating() && selection.mayDifferElsewhere(*set))
    call.replicateAs("ZREMRANGEBYRANK", key, range.first, range.end() - 1);
  removeRange(call, set, range, eventNamedAfter(call.command));
  return call.reply.integer(range.count);
}

constexpr Command rangeCommands[] = {
    {"zrange", zrange, Arity{-4}, ReadOnly, firstKey,
     "key start stop [BYSCORE|BYLEX] [REV] [LIMIT offset count] [WITHSCORES]",
     "Lists the members between two ranks, scores or names."},
    {"zrangestore", zrangestore, Arity{-5}, Write | Grows, twoKeys.usedTo(use::overwrite, use::read),
     "dst src min max [BYSCORE|BYLEX] [REV] [LIMIT offset count]", "Copies a range of members to a key."},
    {"zrevrange", zrangeBy<By::Rank, Direction::Descending>, Arity{-4}, ReadOnly, firstKey,
     "key start stop [WITHSCORES]", "The older spelling of ZRANGE with REV."},
    {"zrangebyscore", zrangeBy<By::Score, Direction::Ascending>, Arity{-4}, ReadOnly, firstKey,
     "key min max [WITHSCORES] [LIMIT offset count]", "The older spelling of ZRANGE with BYSCORE."},
    {"zrevrangebyscore", zrangeBy<By::Score, Direction::Descending>, Arity{-4}, ReadOnly, firstKey,
     "key max min [WITHSCORES] [LIMIT offset count]", "The older spelling of ZRANGE with BYSCORE and REV."},
    {"zrangebylex", zrangeBy<By::Lex, Direction::Ascending>, Arity{-4}, ReadOnly, firstKey,
     "key min max [LIMIT offset count]", "The older spelling of ZRANGE with BYLEX."},
    {"zrevrangebylex", zrangeBy<By::Lex, Direction::Descending>, Arity{-4}, ReadOnly, firstKey,
     "key max min [LIMIT offset count]", "The older spelling of ZRANGE with BYLEX and REV."},
    {"zcount", zcountBy<By::Score>, Arity{4}, ReadOnly | Fast, firstKey, "key min max",
     "Counts the members between two scores."},
    {"zlexcount", zcountBy<By::Lex>, Arity{4}, ReadOnly | Fast, firstKey, "key min max",
     "Counts the members between two names, in a set whose scores are all equal."},
    {"zremrangebyrank", zremrangeBy<By::Rank>, Arity{4}, Write, firstKey.usedTo(use::removeFrom),
     "key start stop", "Removes the members between two ranks."},
    {"zremrangebyscore", zremrangeBy<By::Score>, Arity{4}, Write, firstKey.usedTo(use::removeFrom),
     "key min max", "Removes the members between two scores."},
    {"zremrangebylex", zremrangeBy<By::Lex>, Arity{4}, Write, firstKey.usedTo(use::removeFrom), "key min max",
     "Removes the members between two names, in a set whose scores are all equal."},
};

}  // namespace

std::span<const Command> rangeRows() { return rangeCommands; }

}  // namespace dictum::commands::sorted_sets
