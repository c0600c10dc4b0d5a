// The commands that find keys without being told their names.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "commands/core/call.hpp"
#include "commands/core/scan_options.hpp"
#include "commands/keys/rows.hpp"
#include "store/keyspace/key_walk.hpp"

namespace dictum::commands::keys {

namespace {

Status listKeys(Call& call) {
  const auto pattern = call.args.read<Bytes>();
  if (call.isLong(call.db.keyspace().size())) return call.runAsJob();

  call.promise(ReplyType::Array);
  const auto start = call.reply.mark();
  std::size_t found = 0;
  store::KeyWalk(call.db, {pattern, std::nullopt}).forEach(SIZE_MAX, [&](Bytes key) {
    call.reply.bulk(key);
    ++found;
  });
  return call.reply.arrayFrom(start, found);
}

Status scan(Call& call) {
  const Cursor cursor = readCursor(call.args);
  const auto options = ScanOptions::read(call.args, true);
  if (call.args.failed()) return call.args.error();
  if (call.isLong(std::min(options.count, call.db.keyspace().size()))) return call.runAsJob();

  call.promise(ReplyType::Array);
  const auto start = call.reply.mark();
  std::size_t found = 0;
  const Cursor next =
      store::KeyWalk(call.db, {options.pattern, options.type}, cursor).forEach(options.count, [&](Bytes key) {
        call.reply.bulk(key);
        ++found;
      });
  return finishPage(call.reply, start, next, found);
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
