// The commands that pick members by chance.

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "commands/collections/pick.hpp"
#include "commands/collections/result_effect.hpp"
#include "commands/core/call.hpp"
#include "commands/sets/rows.hpp"
#include "store/types/set/bulk_pop.hpp"
#include "store/types/set/set.hpp"

namespace dictum::commands::sets {

namespace {

using store::Set;

constexpr store::Event spopEvent{store::EventClass::Set, "spop"};

/// Replies with each member, and emits their removal as one effect.
void popBatch(Call& call, Set& set, std::size_t count) {
  std::vector<std::string> effect;
  if (call.replicating()) effect = {"SREM", std::string(set.key().bytes)};
  for (; count > 0; --count)
    set.pop([&](Bytes member) {
      call.reply.bulk(member);
      if (call.replicating()) effect.emplace_back(member);
    });
  if (call.replicating()) call.replicate(std::vector<Bytes>(effect.begin(), effect.end()));
}

/// For a job, which must do all that takes long before or after the change.
void popInSlices(Call& call, store::WriteHandle<Set>& set, std::size_t count) {
  BatchedEffect effect(call, "SREM", set->key(), count);
  store::BulkPop pop(*set);
  pop.choose(count, [&, replicating = call.replicating()](Bytes member) {
    call.reply.bulk(member);
    if (replicating) effect.add(member);
  });
  call.commit();
  auto freeMembers = pop.remove();
  set.changed(spopEvent, count);
  call.afterwards(Readers::GoOn, std::move(freeMembers));
}

Status popMany(Call& call, Key key, std::size_t count) {
  constexpr std::size_t membersPerEffect = 1024;
  auto set = call.db.write<Set>(key);
  if (!set) return set.error();

  count = std::min(count, set->size());
  if (call.isLong(*set, count)) return call.runAsJob();
  call.reply.set(count);
  if (count == 0) return {};

  if (count == set->size()) {
    set->forEach([&](Bytes member) { call.reply.bulk(member); });
    call.commit();
    set->erase();
    call.replicateAs("DEL", key);
  } else if (call.pacer().inJob() && set->isTable()) {
    popInSlices(call, set, count);
    return {};
  } else {
    call.commit();
    for (std::size_t popped = 0; popped < count; popped += membersPerEffect)
      popBatch(call, *set, std::min(count - popped, membersPerEffect));
  }
  set.changed(spopEvent, count);
  if (!set->exists()) set.announce(store::events::del);
  return {};
}

Status popOne(Call& call, Key key) {
  auto set = call.db.write<Set>(key);
  if (!set) return set.error();
  if (!set->exists()) return call.reply.null();

  set->pop([&](Bytes member) {
    call.reply.bulk(member);
    call.replicateAs("SREM", key, member);
  });
  set.changed(spopEvent);
  return {};
}

Status spop(Call& call) {
  const auto key = call.args.read<Key>();
  if (call.args.done()) return popOne(call, key);
  if (call.args.remaining() > 1) return errors::syntax;

  const auto count = call.args.readInteger(0, maxInteger, errors::notPositive);
  if (call.args.failed()) return call.args.error();
  return popMany(call, key, count);
}

Status srandmember(Call& call) {
  const auto key = call.args.read<Key>();
  if (call.args.remaining() > 1) return errors::syntax;
  const Pick pick = Pick::read(call.args);
  if (call.args.failed()) return call.args.error();

  const auto set = call.db.read<Set>(key);
  if (!set) return set.error();
  return replyWithPick(call, *set, pick, [&](Bytes member) { call.reply.bulk(member); });
}

constexpr Command randomCommands[] = {
    {"spop", spop, Arity{-2}, Write | Fast, firstKey.usedTo(use::pop), "key [count]",
     "Removes and returns members of a set, each with the same chance."},
    {"srandmember", srandmember, Arity{-2}, ReadOnly, firstKey, "key [count]",
     "Returns members of a set, each with the same chance; a negative count allows repeats."},
};

}  // namespace

std::span<const Command> randomRows() { return randomCommands; }

}  // namespace dictum::commands::sets
