// The commands that give a value another key or database.

#include "commands/core/call.hpp"
#include "commands/core/database_index.hpp"
#include "commands/keys/errors.hpp"
#include "commands/keys/put_in_place.hpp"
#include "commands/keys/rows.hpp"
#include "store/keyspace/scratch.hpp"

namespace dictum::commands::keys {

namespace {

constexpr store::Event renameFromEvent{store::EventClass::Generic, "rename_from"};
constexpr store::Event renameToEvent{store::EventClass::Generic, "rename_to"};
constexpr store::Event moveFromEvent{store::EventClass::Generic, "move_from"};
constexpr store::Event moveToEvent{store::EventClass::Generic, "move_to"};
constexpr store::Event copyToEvent{store::EventClass::Generic, "copy_to"};

template <bool Overwrites>
Status renameKey(Call& call) {
  const auto [from, to] = call.args.read<Key, Key>();
  const auto answer = [&](bool renamed) {
    return Overwrites ? call.reply.ok() : call.reply.integer(renamed);
  };
  auto source = call.db.write(from);
  if (!source->exists()) return errors::noSuchKey;
  if (from == to) return answer(false);

  auto target = call.db.write(to);
  if (!Overwrites && target->exists()) return answer(false);
  putInPlace(target, source->take(), [&] {
    source.changedUncounted();
    source.announce(renameFromEvent);
    target.announce(renameToEvent);
  });
  return answer(true);
}

Status moveKey(Call& call) {
  if (call.inCluster()) return errors::moveInCluster;
  const auto key = call.args.read<Key>();
  store::Database& destination = readDatabase(call);
  if (call.args.failed()) return call.args.error();
  if (&destination == &call.db) return errors::sameObject;

  auto source = call.db.write(key);
  if (!source->exists()) return call.reply.integer(0);
  auto target = destination.write(key);
  if (target->exists()) return call.reply.integer(0);
  putInPlace(target, source->take(), [&] {
    source.changedUncounted();
    source.announce(moveFromEvent);
    target.announce(moveToEvent);
  });
  return call.reply.integer(1);
}

Status copyKey(Call& call) {
  const auto [from, to] = call.args.read<Key, Key>();
  store::Database* destination = &call.db;
  bool replace = false;
  while (!call.args.done()) {
    if (call.args.accept("replace"))
      replace = true;
    else if (call.args.accept("db", 1))
      destination = &readDatabase(call);
    else
      call.args.fail(errors::syntax);
  }
  if (call.args.failed()) return call.args.error();
  if (destination == &call.db && from == to) return errors::sameObject;

  const auto source = call.db.read(from);
  if (!source->exists()) return call.reply.integer(0);
  auto target = destination->write(to);
  if (target->exists() && !replace) return call.reply.integer(0);
  // A long string is shared.
  if (source->entry()->type() != store::Type::String && call.isLong(*source)) return call.runAsJob();

  store::Scratch<store::OwnedEntry> copy(call.environment(), source->entry()->clone(call.pacer()));
  call.commit();
  putInPlace(target, std::move(*copy), [&] { target.announce(copyToEvent); });
  return call.reply.integer(1);
}

std::size_t findMoveDatabase(Words) { return 2; }

/// The last DB option counts.
std::size_t findCopyDatabase(Words words) {
  std::size_t found = 0;
  for (std::size_t at = 3; at + 1 < words.size(); ++at)
    if (isKeyword(words[at], "db")) found = ++at;
  return found;
}

constexpr Command transferCommands[] = {
    {"rename", renameKey<true>, Arity{3}, Write, twoKeys.usedTo(use::pop, use::overwrite), "key newkey",
     "Gives a value and its deadline another key, replacing what is there."},
    {"renamenx", renameKey<false>, Arity{3}, Write | Fast, twoKeys.usedTo(use::pop, use::create),
     "key newkey", "Renames a key unless the new name is taken."},
    {"move", moveKey, Arity{3}, Write | Fast, firstKey.withDatabaseFrom(findMoveDatabase), "key db",
     "Moves a key to another database, unless it exists there."},
    {"copy", copyKey, Arity{-3}, Write | Grows,
     twoKeys.usedTo(use::read, use::overwrite).withDatabaseFrom(findCopyDatabase),
     "source destination [DB destination-db] [REPLACE]", "Copies a value and its deadline to another key."},
};

}  // namespace

std::span<const Command> transferRows() { return transferCommands; }

}  // namespace dictum::commands::keys
