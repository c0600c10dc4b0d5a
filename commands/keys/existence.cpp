// The commands that delete a key or ask whether it is there.

#include <utility>

#include "commands/core/call.hpp"
#include "commands/keys/rows.hpp"
#include "store/keyspace/type_name.hpp"

namespace dictum::commands::keys {

namespace {

Status del(Call& call) {
  std::size_t deleted = 0;
  for (const Key key : call.args.rest()) {
    auto value = call.db.write(key);
    if (!value->erase()) continue;
    value.changed(store::events::del);
    ++deleted;
  }
  return call.reply.integer(deleted);
}

Status exists(Call& call) {
  std::size_t found = 0;
  for (const Key key : call.args.rest())
    if (call.db.inspect(key)->exists()) ++found;
  return call.reply.integer(found);
}

Status touch(Call& call) {
  // TOUCH counts as an access even under CLIENT NO-TOUCH.
  const bool recorded = std::exchange(call.environment().recordsAccess, true);
  std::size_t found = 0;
  for (const Key key : call.args.rest())
    if (call.db.read(key)->exists()) ++found;
  call.environment().recordsAccess = recorded;
  return call.reply.integer(found);
}

Status type(Call& call) {
  const store::Entry* entry = call.db.inspect(call.args.read<Key>())->entry();
  return call.reply.status(entry ? store::nameOf(entry->type()) : "none");
}

constexpr Command existenceCommands[] = {
    {"del", del, Arity{-2}, Write, allKeys.usedTo(use::deleteKey), "key [key ...]",
     "Deletes keys, and counts those that existed."},
    {"unlink", del, Arity{-2}, Write | Fast, allKeys.usedTo(use::deleteKey), "key [key ...]",
     "The same as DEL."},
    {"exists", exists, Arity{-2}, ReadOnly | Fast, allKeys.usedTo(use::inspect), "key [key ...]",
     "Counts the keys that exist."},
    {"touch", touch, Arity{-2}, ReadOnly | Fast, allKeys.usedTo(use::inspect), "key [key ...]",
     "Marks keys as just used, and counts those that exist."},
    {"type", type, Arity{2}, ReadOnly | Fast, firstKey.usedTo(use::inspect), "key",
     "Names the type of a key's value."},
};

}  // namespace

std::span<const Command> existenceRows() { return existenceCommands; }

}  // namespace dictum::commands::keys
