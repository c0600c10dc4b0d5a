// The commands about whole databases.

#include <algorithm>
#include <cstdint>

#include "commands/core/call.hpp"
#include "commands/keys/errors.hpp"
#include "commands/keys/rows.hpp"

namespace dictum::commands::keys {

namespace {

Status dbsize(Call& call) { return call.reply.integer(call.db.keyspace().size()); }

store::Freeing readFlushMode(Arguments& args) {
  const bool atOnce = args.accept("sync");
  if (!atOnce) args.accept("async");
  args.expectEnd();
  return atOnce ? store::Freeing::AtOnce : store::Freeing::InBackground;
}

/// Flushing an empty database counts as no change, yet a writable replica may have keys in it.
Status finishFlush(Call& call) {
  if (call.replicating()) call.replicate(call.args.request().words());
  return call.reply.ok();
}

Status flushdb(Call& call) {
  const store::Freeing freeing = readFlushMode(call.args);
  if (call.args.failed()) return call.args.error();
  call.db.flush(freeing);
  return finishFlush(call);
}

Status flushall(Call& call) {
  const store::Freeing freeing = readFlushMode(call.args);
  if (call.args.failed()) return call.args.error();
  call.store().flushAll(freeing);
  return finishFlush(call);
}

Status swapdb(Call& call) {
  if (call.inCluster()) return errors::swapInCluster;
  const auto first =
      static_cast<int>(call.args.readInteger(INT32_MIN, INT32_MAX, errors::invalidFirstDatabase));
  const auto second =
      static_cast<int>(call.args.readInteger(INT32_MIN, INT32_MAX, errors::invalidSecondDatabase));
  if (call.args.failed()) return call.args.error();
  store::Store& store = call.store();
  if (std::min(first, second) < 0 || std::max(first, second) >= store.databaseCount())
    return errors::noSuchDatabase;
  store.database(first).swapKeys(store.database(second));
  return call.reply.ok();
}

constexpr Command databaseCommands[] = {
    {"dbsize", dbsize, Arity{1}, ReadOnly | Fast, noKeys, "", "Counts the database's keys.",
     category::Keyspace},
    {"flushdb", flushdb, Arity{-1}, Write | Dangerous, noKeys, "[ASYNC|SYNC]",
     "Deletes all of the database's keys.", category::Keyspace},
    {"flushall", flushall, Arity{-1}, Write | Dangerous, noKeys, "[ASYNC|SYNC]",
     "Deletes the keys of every database.", category::Keyspace},
    {"swapdb", swapdb, Arity{3}, Write | Fast | Dangerous, noKeys, "index1 index2",
     "Exchanges the keys of two databases.", category::Keyspace},
};

}  // namespace

std::span<const Command> databaseRows() { return databaseCommands; }

}  // namespace dictum::commands::keys
