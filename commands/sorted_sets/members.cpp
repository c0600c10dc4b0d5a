// The commands that go by a member's name, by chance, or through the whole set.

#include <optional>

#include "commands/collections/pick.hpp"
#include "commands/collections/scan.hpp"
#include "commands/core/call.hpp"
#include "commands/sorted_sets/results.hpp"
#include "commands/sorted_sets/rows.hpp"
#include "protocol/double_text.hpp"
#include "store/types/sorted_set/sorted_set.hpp"

namespace dictum::commands::sorted_sets {

namespace {

using store::Direction;
using store::ScoredMember;
using store::SortedSet;

constexpr store::Event zremEvent{store::EventClass::SortedSet, "zrem"};

protocol::Replied writeScore(protocol::Reply& reply, std::optional<double> score) {
  return score ? reply.real(*score) : reply.null();
}

Status zcard(Call& call) {
  const auto set = call.db.read<SortedSet>(call.args.read<Key>());
  if (!set) return set.error();
  return call.reply.integer(set->size());
}

Status zscore(Call& call) {
  const auto [key, member] = call.args.read<Key, Name>();
  const auto set = call.db.read<SortedSet>(key);
  if (!set) return set.error();
  return writeScore(call.reply, set->score(member));
}

Status zmscore(Call& call) {
  const auto set = call.db.read<SortedSet>(call.args.read<Key>());
  if (!set) return set.error();
  if (call.isLong(call.args.remaining())) return call.runAsJob();

  call.reply.array(call.args.remaining());
  for (const Name member : call.args.rest()) {
    call.pace();
    writeScore(call.reply, set->score(member));
  }
  return {};
}

template <Direction Counted>
Status zrank(Call& call) {
  const auto [key, member] = call.args.read<Key, Name>();
  if (call.args.remaining() > 1) return call.wrongArity();
  const bool withScore = call.args.accept("withscore");
  if (!call.args.done()) return errors::syntax;

  const auto set = call.db.read<SortedSet>(key);
  if (!set) return set.error();
  const auto standing = set->standing(member);
  if (!standing) return withScore ? call.reply.nullArray() : call.reply.null();

  const std::size_t rank =
      Counted == Direction::Ascending ? standing->rank : set->size() - 1 - standing->rank;
  if (!withScore) return call.reply.integer(rank);
  call.reply.array(2);
  call.reply.integer(rank);
  return call.reply.real(standing->score);
}

Status zrem(Call& call) {
  auto set = call.db.write<SortedSet>(call.args.read<Key>());
  if (!set) return set.error();

  std::size_t removed = 0;
  for (const Name member : call.args.rest())
    if (set->remove(member)) ++removed;
  if (removed > 0) set.changed(zremEvent, removed);
  return call.reply.integer(removed);
}

Status zrandmember(Call& call) {
  const auto key = call.args.read<Key>();
  const Pick pick = Pick::read(call.args, "withscores");
  if (call.args.failed()) return call.args.error();

  const auto set = call.db.read<SortedSet>(key);
  if (!set) return set.error();
  return replyWithPick(call, *set, pick,
                       [&](ScoredMember each) { writeMember(call.reply, each, pick.withValues); });
}

Status zscan(Call& call) {
  return scanCollection<SortedSet>(
      call,
      [](ScanPage& page, ScoredMember each) {
        page.add(each.member, protocol::DoubleText(each.score).view());
      },
      "noscores");
}

constexpr Command memberCommands[] = {
    {"zcard", zcard, Arity{2}, ReadOnly | Fast, firstKey.usedTo(use::inspect), "key",
     "Counts the members of a sorted set."},
    {"zscore", zscore, Arity{3}, ReadOnly | Fast, firstKey.withMembers(2, 0), "key member",
     "Gives a member's score."},
    {"zmscore", zmscore, Arity{-3}, ReadOnly | Fast, firstKey.withMembers(2, 1), "key member [member ...]",
     "Gives the scores of several members."},
    {"zrank", zrank<Direction::Ascending>, Arity{-3}, ReadOnly | Fast, firstKey.withMembers(2, 0),
     "key member [WITHSCORE]", "Tells how many members are below a member."},
    {"zrevrank", zrank<Direction::Descending>, Arity{-3}, ReadOnly | Fast, firstKey.withMembers(2, 0),
     "key member [WITHSCORE]", "Tells how many members are above a member."},
    {"zrem", zrem, Arity{-3}, Write | Fast, firstKey.withMembers(2, 1).usedTo(use::removeFrom),
     "key member [member ...]", "Removes members by name."},
    {"zrandmember", zrandmember, Arity{-2}, ReadOnly, firstKey, "key [count [WITHSCORES]]",
     "Picks members by chance; with a negative count they may repeat."},
    {"zscan", zscan, Arity{-3}, ReadOnly, firstKey, "key cursor [MATCH pattern] [COUNT count] [NOSCORES]",
     "Goes through members and their scores, a page at a time."},
};

}  // namespace

std::span<const Command> memberRows() { return memberCommands; }

}  // namespace dictum::commands::sorted_sets
