#include "commands/transactions/transactions.hpp"

#include <utility>

#include "commands/core/dispatcher.hpp"
#include "commands/transactions/errors.hpp"

namespace dictum::commands {

namespace {

Status multi(Call& call) {
  if (call.client.transaction) return errors::nestedMulti;
  call.client.transaction.emplace();
  call.client.queuedDatabase = call.db.index();
  return call.reply.ok();
}

Status discard(Call& call) {
  if (!call.client.transaction) return errors::discardWithoutMulti;
  call.client.endTransaction();
  return call.reply.ok();
}

Status watch(Call& call) {
  if (call.client.transaction) return errors::watchInsideMulti;
  for (const Key key : call.args.rest()) call.client.watches.add(call.db, key);
  return call.reply.ok();
}

Status unwatch(Call& call) {
  call.client.watches.clear();
  return call.reply.ok();
}

constexpr std::uint32_t anyTime = NoScript | WhileLoading | WhileStale | Fast | WhileBusy;

constexpr Command transactionCommands[] = {
    {"multi", multi, Arity{1}, anyTime | Immediate, noKeys, "",
     "Starts to queue commands for a transaction."},
    {"exec", method<&Transactions::exec>, Arity{1},
     NoScript | WhileLoading | WhileStale | Immediate | NoSlowLog, noKeys, "",
     "Runs the queued commands with nothing in between, unless a watched key has changed."},
    {"discard", discard, Arity{1}, anyTime | Immediate, noKeys, "",
     "Drops the queued commands and the watches."},
    {"watch", watch, Arity{-2}, anyTime | Immediate, allKeys.usedTo(use::inspect), "key [key ...]",
     "Makes the next transaction depend on keys staying as they are."},
    {"unwatch", unwatch, Arity{1}, anyTime, noKeys, "", "Stops watching all keys."},
};

}  // namespace

Transactions::Transactions(CommandTable& table, Dispatcher& dispatcher) : dispatcher_(dispatcher) {
  table.add(Group::Transactions, transactionCommands, this);
}

Status Transactions::exec(Call& call) {
  Client& client = call.client;
  if (!client.transaction) return errors::execWithoutMulti;
  const Transaction transaction = std::move(*client.transaction);
  const bool overtaken = client.watches.broken();
  client.endTransaction();
  if (transaction.failed) return errors::transactionFailed;
  if (overtaken) return call.reply.nullArray();

  call.reply.array(transaction.queue.size());
  for (const SavedRequest& queued : transaction.queue) dispatcher_.runQueued(client, queued.request());
  return {};
}

}  // namespace dictum::commands
