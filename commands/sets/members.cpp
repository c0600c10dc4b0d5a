// The commands that add, remove, look up and list the members of one set.

#include "commands/collections/scan.hpp"
#include "commands/core/call.hpp"
#include "commands/sets/rows.hpp"
#include "store/types/set/set.hpp"

namespace dictum::commands::sets {

namespace {

using store::Set;

constexpr store::Event saddEvent{store::EventClass::Set, "sadd"};
constexpr store::Event sremEvent{store::EventClass::Set, "srem"};

Status sadd(Call& call) {
  auto set = call.db.write<Set>(call.args.read<Key>());
  if (!set) return set.error();

  const Names members = call.args.rest();
  set->reserve(members.size(), members[0].bytes);
  std::size_t added = 0;
  for (const Name member : members)
    if (set->add(member)) ++added;
  if (added > 0) set.changed(saddEvent, added);
  return call.reply.integer(added);
}

Status srem(Call& call) {
  auto set = call.db.write<Set>(call.args.read<Key>());
  if (!set) return set.error();

  std::size_t removed = 0;
  for (const Name member : call.args.rest())
    if (set->remove(member)) ++removed;
  if (removed > 0) set.changed(sremEvent, removed);
  return call.reply.integer(removed);
}

Status smove(Call& call) {
  const auto [from, to, member] = call.args.read<Key, Key, Name>();
  // The source is closed first, so that its deletion is announced before the member arrives.
  {
    auto source = call.db.write<Set>(from);
    if (!source->exists()) return call.reply.integer(0);
    if (!source) return source.error();
    if (from == to) return call.reply.integer(source->contains(member));
    if (!call.db.write<Set>(to)) return errors::wrongType;
    if (!source->remove(member)) return call.reply.integer(0);
    source.changed(sremEvent);
  }
  auto destination = call.db.write<Set>(to);
  if (destination->add(member)) destination.changed(saddEvent);
  return call.reply.integer(1);
}

Status sismember(Call& call) {
  const auto [key, member] = call.args.read<Key, Name>();
  const auto set = call.db.read<Set>(key);
  if (!set) return set.error();
  return call.reply.integer(set->contains(member));
}

Status smismember(Call& call) {
  const auto set = call.db.read<Set>(call.args.read<Key>());
  if (!set) return set.error();
  if (call.isLong(call.args.remaining())) return call.runAsJob();

  call.reply.array(call.args.remaining());
  for (const Name member : call.args.rest()) {
    call.reply.integer(set->contains(member));
    call.pace();
  }
  return {};
}

Status scard(Call& call) {
  const auto set = call.db.read<Set>(call.args.read<Key>());
  if (!set) return set.error();
  return call.reply.integer(set->size());
}

Status smembers(Call& call) {
  const auto set = call.db.read<Set>(call.args.read<Key>());
  if (!set) return set.error();
  if (call.isLong(*set)) return call.runAsJob();

  call.reply.set(set->size());
  set->forEach([&](Bytes member) { call.reply.bulk(member); });
  return {};
}

Status sscan(Call& call) {
  return scanCollection<Set>(call, [](ScanPage& page, Bytes member) { page.add(member); });
}

constexpr KeyPositions keyAndMembers = firstKey.withMembers(2, 1);

constexpr Command memberCommands[] = {
    {"sadd", sadd, Arity{-3}, Write | Grows | Fast, keyAndMembers.usedTo(use::insert),
     "key member [member ...]", "Adds members to a set, and counts those that are new."},
    {"srem", srem, Arity{-3}, Write | Fast, keyAndMembers.usedTo(use::removeFrom), "key member [member ...]",
     "Removes members from a set, and counts those that were there."},
    {"smove", smove, Arity{4}, Write | Fast, twoKeys.withMembers(3, 0).usedTo(use::pop, use::insert),
     "source destination member", "Takes a member out of one set and puts it into another."},
    {"sismember", sismember, Arity{3}, ReadOnly | Fast, keyAndMembers.usedTo(use::inspect), "key member",
     "Tells whether a set has a member."},
    {"smismember", smismember, Arity{-3}, ReadOnly | Fast, keyAndMembers, "key member [member ...]",
     "Tells for each of several members whether a set has it."},
    {"scard", scard, Arity{2}, ReadOnly | Fast, firstKey.usedTo(use::inspect), "key",
     "Counts the members of a set."},
    {"smembers", smembers, Arity{2}, ReadOnly, firstKey, "key", "Lists a whole set."},
    {"sscan", sscan, Arity{-3}, ReadOnly, firstKey, "key cursor [MATCH pattern] [COUNT count]",
     "Returns some members of a set and the cursor for the next ones."},
};

}  // namespace

std::span<const Command> memberRows() { return memberCommands; }

}  // namespace dictum::commands::sets
