#include "server/memory/memory_commands.hpp"

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>

#include "store/memory/pages.hpp"
#include "store/text/concat.hpp"

namespace dictum::server {

using namespace commands;

namespace {

/// A map whose length is known only once it is written.
class NamedFigures {
 public:
  explicit NamedFigures(protocol::Reply& reply) noexcept : reply_(reply), start_(reply.mark()) {}

  /// The caller writes the value.
  protocol::Reply& operator[](std::string_view name) {
    ++count_;
    reply_.bulk(name);
    return reply_;
  }

  void compare(std::string_view name, SizeComparison sizes) {
    (*this)[store::concat(name, ".ratio")].real(sizes.ratio());
    (*this)[store::concat(name, ".bytes")].integer(sizes.difference());
  }

  Status finish() {
    return reply_.prepend(start_, [this] { reply_.map(count_); });
  }

 private:
  protocol::Reply& reply_;
  protocol::Reply::Mark start_;
  std::size_t count_ = 0;
};

void addTables(NamedFigures& figures, const store::Store& store) {
  for (int index = 0; index < store.databaseCount(); ++index) {
    const store::Keyspace& keyspace = store.database(index).keyspace();
    if (keyspace.size() == 0) continue;
    protocol::Reply& reply = figures[store::concat("db.", index)];
    reply.map(2);
    reply.bulk("overhead.hashtable.main");
    reply.integer(keyspace.keys().tableBytes());
    reply.bulk("overhead.hashtable.expires");
    reply.integer(keyspace.tableBytes() - keyspace.keys().tableBytes());
  }
}

Status usageOfKey(Call& call) {
  const auto key = call.args.read<Key>();
  // Every value knows its size, so there is no need for samples.
  while (call.args.accept("samples", 1))
    call.args.readInteger(0, maxInteger, errors::syntax, errors::notInteger);
  call.args.expectEnd();
  if (call.args.failed()) return call.args.error();

  const store::Entry* entry = call.db.peek(key)->entry();
  if (!entry) return call.reply.null();
  const std::size_t slots = entry->hasDeadline() ? 2 : 1;
  return call.reply.integer(entry->memoryUsage() + slots * sizeof(void*));
}

Status purgePages(Call& call) {
  store::pages::purge();
  return call.reply.ok();
}

Status allocatorReport(Call& call) {
  return call.reply.verbatim(
      store::pages::report().value_or("Stats not supported for the current allocator"));
}

constexpr Command memoryCommands[] = {
    {"memory", nullptr, Arity{-2}, NoFlags, noKeys, "", "Tells where memory goes."},
    {"memory|doctor", method<&MemoryCommands::doctor>, Arity{2}, NoFlags, noKeys, "",
     "Says in words what is unusual about the memory in use."},
    {"memory|malloc-stats", allocatorReport, Arity{2}, NoFlags, noKeys, "",
     "Returns the allocator's own report."},
    {"memory|purge", purgePages, Arity{2}, NoFlags, noKeys, "",
     "Gives free pages back to the system at once."},
    {"memory|stats", method<&MemoryCommands::stats>, Arity{2}, NoFlags, noKeys, "",
     "Returns the bytes that data, tables, clients and the allocator take."},
    {"memory|usage", usageOfKey, Arity{-3}, ReadOnly, secondKey.usedTo(use::inspect), "key [SAMPLES count]",
     "Returns the bytes that a key and its value take."},
};

}  // namespace

MemoryCommands::MemoryCommands(CommandTable& table, MemoryReport& report) : report_(report) {
  table.add(Group::Server, memoryCommands, this);
}

Status MemoryCommands::stats(Call& call) const {
  const MemoryCensus now = report_.census();
  NamedFigures figures(call.reply);
  figures["peak.allocated"].integer(now.peak);
  figures["total.allocated"].integer(now.used);
  figures["startup.allocated"].integer(now.startup);
  figures["clients.slaves"].integer(now.replicas);
  figures["clients.normal"].integer(now.clients);
  figures["lua.caches"].integer(now.lua);
  addTables(figures, call.store());
  figures["overhead.total"].integer(now.overhead());
  figures["keys.count"].integer(now.keys);
  figures["keys.bytes-per-key"].integer(now.keys == 0 ? 0 : now.sinceStartup() / now.keys);
  figures["dataset.bytes"].integer(now.dataset());
  figures["dataset.percentage"].real(100 * SizeComparison{now.dataset(), now.sinceStartup()}.ratio());
  figures["peak.percentage"].real(100 * SizeComparison{now.used, now.peak}.ratio());
  figures["allocator.allocated"].integer(now.allocator.allocated);
  figures["allocator.active"].integer(now.allocator.active);
  figures["allocator.resident"].integer(now.allocator.resident);
  figures.compare("allocator-fragmentation", {now.allocator.active, now.allocator.allocated});
  figures.compare("allocator-rss", {now.allocator.resident, now.allocator.active});
  figures.compare("rss-overhead", {now.resident, now.allocator.resident});
  const SizeComparison fragmentation{now.resident, now.used};
  figures["fragmentation"].real(fragmentation.ratio());
  figures["fragmentation.bytes"].integer(fragmentation.difference());
  return figures.finish();
}

Status MemoryCommands::doctor(Call& call) const {
  const MemoryCensus now = report_.census();
  std::string findings;
  const auto note = [&](std::size_t bytes, std::string_view what) {
    constexpr std::size_t trifle = std::size_t{16} << 20;
    if (bytes > std::max(trifle, now.used / 3)) findings += store::concat(bytes >> 20, " MiB ", what, '\n');
  };
  note(now.peak - now.used, "more was in use at the peak. Plan for that much.");
  note(now.allocator.waste(), "lies in gaps between blocks. With activedefrag yes, most of it goes back.");
  note(now.clients, "is in clients' buffers. CLIENT LIST shows whose.");
  note(now.replicas, "is in replicas' buffers. A replica or its link may be too slow.");
  note(now.lua, "is held by Lua. SCRIPT FLUSH drops the cached scripts.");
  return call.reply.verbatim(findings.empty() ? "Nothing is unusual about the memory in use.\n" : findings);
}

}  // namespace dictum::server
