#include "server/admin/debug_commands.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <thread>

#include "server/admin/errors.hpp"

namespace dictum::server {

using namespace commands;

namespace {

std::string describeTable(const TableStatistics& table, std::string_view title) {
  std::string text = store::concat(
      "Hash table ", title, ":\n table size: ", table.buckets, "\n number of elements: ", table.entries,
      "\n overflow buckets: ", table.overflowBuckets, "\n fill: ", static_cast<int>(100 * table.fill()),
      "%\n max chain length: ", table.longestChain, "\n Chain length distribution:\n");
  for (std::size_t length = 0; length < table.chainLengths.size(); ++length) {
    const bool andLonger = length + 1 == table.chainLengths.size();
    if (table.chainLengths[length] > 0)
      text += store::concat("   ", andLonger ? ">= " : "", length, ": ", table.chainLengths[length], '\n');
  }
  return text;
}

std::string describeDict(const DictStatistics& dict) {
  if (dict.table.buckets == 0) return "No stats available for empty dictionaries\n";
  return describeTable(dict.table, "0 stats (main hash table)") +
         (dict.target.buckets == 0 ? "" : describeTable(dict.target, "1 stats (rehashing target)"));
}

Status htstats(Call& call) {
  const auto index = call.args.readInteger(0, call.store().databaseCount() - 1, errors::debugNoSuchDatabase,
                                           errors::notInteger);
  if (call.args.failed()) return call.args.error();
  const store::Keyspace& keyspace = call.store().database(static_cast<int>(index)).keyspace();
  return call.reply.verbatim("[Dictionary HT]\n" + describeDict(keyspace.keys().statistics()) +
                             "[Expires HT]\n" + describeDict(keyspace.expires().statistics()));
}

Status htstatsKey(Call& call) {
  const store::Entry* entry = call.db.peek(call.args.read<Key>())->entry();
  if (!entry) return errors::noSuchKey;
  const auto statistics = entry->holdsObject() ? entry->object()->dictStatistics() : std::nullopt;
  if (!statistics) return errors::notAHashTable;
  return call.reply.verbatim(describeDict(*statistics));
}

Status sleepFor(Call& call) {
  constexpr double aYear = 365 * 86400;
  const auto seconds = call.args.read<double>();
  if (call.args.failed()) return call.args.error();
  std::this_thread::sleep_for(std::chrono::duration<double>(std::clamp(seconds, 0.0, aYear)));
  return call.reply.ok();
}

Status segfault(Call& call) {
  void* forbidden = ::mmap(nullptr, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  *static_cast<volatile char*>(forbidden) = 0;
  return call.reply.ok();
}

template <Handler Guarded>
constexpr Handler guarded = method<&DebugCommands::ifAllowed<Guarded>>;

constexpr Command debugCommands[] = {
    {"debug", nullptr, Arity{-2}, debugFlags, noKeys, "",
     "Looks inside the server, if enable-debug-command allows it."},
    {"debug|htstats", guarded<htstats>, Arity{-3}, debugFlags, noKeys, "dbid [FULL]",
     "Describes the tables of a database's two dicts."},
    {"debug|htstats-key", guarded<htstatsKey>, Arity{-3}, debugFlags, noKeys, "key [FULL]",
     "Describes the tables of a large collection's dict."},
    {"debug|segfault", guarded<segfault>, Arity{2}, debugFlags, noKeys, "", "Crashes the server."},
    {"debug|sleep", guarded<sleepFor>, Arity{3}, debugFlags, noKeys, "seconds",
     "Stops the whole server for a while."},
    {"debug|set-active-expire", guarded<method<&DebugCommands::setActiveExpire>>, Arity{3}, debugFlags,
     noKeys, "enabled", "With 0, expired keys are removed only when they are used."},
};

}  // namespace

Status checkDebugAllowed(const Settings& settings, const Client& client) {
  return permits(settings.enableDebugCommand, client.peer.local) ? Status() : errors::debugNotAllowed;
}

DebugCommands::DebugCommands(CommandTable& table, const Settings& settings, Cron& cron)
    : settings_(settings), cron_(cron) {
  table.add(Group::Server, debugCommands, this);
}

template <Handler Guarded>
Status DebugCommands::ifAllowed(Call& call) const {
  const Status allowed = checkDebugAllowed(settings_, call.client);
  return allowed.failed() ? allowed : Guarded(call);
}

Status DebugCommands::setActiveExpire(Call& call) {
  const auto enabled = call.args.read<std::int64_t>();
  if (call.args.failed()) return call.args.error();
  cron_.databases().setActiveExpiry(enabled != 0);
  return call.reply.ok();
}

}  // namespace dictum::server
