// OBJECT: how a value is stored.

#include "commands/core/call.hpp"
#include "commands/keys/errors.hpp"
#include "commands/keys/rows.hpp"
#include "store/types/encoding.hpp"

namespace dictum::commands::keys {

namespace {

using Measure = store::Usage::Measure;

template <Status (*Describe)(Call&, const store::Entry&)>
Status aboutEntry(Call& call) {
  // This counts as a hit or a miss, but subscribers hear of no miss.
  const store::Entry* entry = call.db.peek(call.args.read<Key>())->entry();
  store::Counters& counters = call.environment().counters;
  ++(entry ? counters.hits : counters.misses);
  return entry ? Describe(call, *entry) : call.reply.null();
}

Status encoding(Call& call, const store::Entry& entry) { return call.reply.bulk(store::encodingOf(entry)); }

Status idletime(Call& call, const store::Entry& entry) {
  if (call.environment().usage.measure == Measure::Frequency) return errors::idleTimeNotTracked;
  return call.reply.integer(store::Usage::idleSeconds(entry.access(), call.now()));
}

Status frequency(Call& call, const store::Entry& entry) {
  const store::Usage& usage = call.environment().usage;
  if (usage.measure != Measure::Frequency) return errors::frequencyNotTracked;
  return call.reply.integer(usage.frequency(entry.access(), call.now()));
}

Status refcount(Call& call, const store::Entry&) { return call.reply.integer(1); }

constexpr Command objectCommands[] = {
    {"object", nullptr, Arity{-2}, NoFlags, noKeys, "", "Tells how a value is stored."},
    {"object|encoding", aboutEntry<encoding>, Arity{3}, ReadOnly, secondKey.usedTo(use::inspect), "key",
     "Names a value's encoding as Redis would."},
    {"object|freq", aboutEntry<frequency>, Arity{3}, ReadOnly, secondKey.usedTo(use::inspect), "key",
     "Returns how often a key is used, which only an LFU policy tracks."},
    {"object|idletime", aboutEntry<idletime>, Arity{3}, ReadOnly, secondKey.usedTo(use::inspect), "key",
     "Returns the seconds since a key was last used, unless the policy is LFU."},
    {"object|refcount", aboutEntry<refcount>, Arity{3}, ReadOnly, secondKey.usedTo(use::inspect), "key",
     "Returns 1, as no value is shared."},
};

}  // namespace

std::span<const Command> objectRows() { return objectCommands; }

}  // namespace dictum::commands::keys
