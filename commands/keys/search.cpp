// The commands that find keys without being told their names.

#include <vector>

#include "commands/core/call.hpp"
#include "commands/core/scan_options.hpp"
#include "commands/keys/rows.hpp"
#include "dict/prefetch.hpp"
#include "store/keyspace/type_name.hpp"
#include "store/text/glob.hpp"

namespace dictum::commands::keys {

namespace {

Status listKeys(Call& call) {
  const auto pattern = call.args.read<Bytes>();
  const auto start = call.reply.mark();
  std::size_t found = 0;
  // Entries lie all over memory, so a few dozen are asked for before any is read.
  constexpr std::size_t entriesAtOnce = 48;
  std::vector<const store::Entry*> entries;
  Cursor cursor = 0;
  do {
    cursor = call.db.keyspace().keys().scan(cursor, [&](const store::Entry& entry) {
      prefetch(&entry);
      entries.push_back(&entry);
    });
    if (cursor != 0 && entries.size() < entriesAtOnce) continue;
    for (const store::Entry* entry : entries) {
      if (entry->expiredAt(call.now()) || !store::globMatches(pattern, entry->key())) continue;
      call.reply.bulk(entry->key());
      ++found;
    }
    entries.clear();
  } while (cursor != 0);
  return call.reply.arrayFrom(start, found);
}

Status scan(Call& call) {
  const Cursor start = readCursor(call.args);
  const auto options = ScanOptions::read(call.args, true);
  if (call.args.failed()) return call.args.error();

  ScanPage page(call.reply, options);
  return page.fill(start, [&](Cursor cursor) {
    return call.db.keyspace().keys().scan(cursor, [&](const store::Entry& entry) {
      if (entry.expiredAt(call.now()) ||
          (options.type && !isKeyword(*options.type, store::nameOf(entry.type()))))
        page.skip();
      else
        page.add(entry.key());
    });
  });
}

Status randomkey(Call& call) { return call.reply.bulkOrNull(call.db.randomKey()); }

constexpr Command searchCommands[] = {
    {"keys", listKeys, Arity{2}, ReadOnly | Dangerous, noKeys, "pattern",
     "Returns every key that matches a pattern."},
    {"scan", scan, Arity{-2}, ReadOnly, noKeys, "cursor [MATCH pattern] [COUNT count] [TYPE type]",
     "Returns some keys and the cursor for the next ones."},
    {"randomkey", randomkey, Arity{1}, ReadOnly, noKeys, "", "Returns any key, each with the same chance."},
};

}  // namespace

std::span<const Command> searchRows() { return searchCommands; }

}  // namespace dictum::commands::keys
