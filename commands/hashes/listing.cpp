// The commands that find fields without being told their names.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>

#include "commands/collections/pick.hpp"
#include "commands/collections/scan.hpp"
#include "commands/core/call.hpp"
#include "commands/hashes/rows.hpp"
#include "store/types/hash/hash.hpp"
#include "store/types/hash/live_fields.hpp"

namespace dictum::commands::hashes {

namespace {

using store::Hash;

/// As in Redis, it counts due fields until they are removed, since leaving them out could take long.
Status hlen(Call& call) {
  const auto hash = call.db.read<Hash>(call.args.read<Key>());
  if (!hash) return hash.error();
  return call.reply.integer(hash->size());
}

Status hkeys(Call& call) {
  const auto hash = call.db.read<Hash>(call.args.read<Key>());
  if (!hash) return hash.error();
  if (call.isLong(*hash)) return call.runAsJob();

  call.reply.array(hash->liveSize());
  hash->forEach([&](Bytes field, Bytes) { call.reply.bulk(field); });
  return {};
}

Status hvals(Call& call) {
  const auto hash = call.db.read<Hash>(call.args.read<Key>());
  if (!hash) return hash.error();
  if (call.isLong(*hash)) return call.runAsJob();

  call.reply.array(hash->liveSize());
  hash->forEach([&](Bytes, Bytes value) { call.reply.bulk(value); });
  return {};
}

Status hgetall(Call& call) {
  const auto hash = call.db.read<Hash>(call.args.read<Key>());
  if (!hash) return hash.error();
  if (call.isLong(*hash)) return call.runAsJob();

  call.reply.map(hash->liveSize());
  hash->forEach([&](Bytes field, Bytes value) {
    call.reply.bulk(field);
    call.reply.bulk(value);
  });
  return {};
}

Status hscan(Call& call) {
  return scanCollection<Hash>(
      call, [](ScanPage& page, Bytes field, Bytes value) { page.add(field, value); }, "novalues");
}

Status hrandfield(Call& call) {
  const auto key = call.args.read<Key>();
  const Pick pick = Pick::read(call.args, "withvalues");
  if (call.args.failed()) return call.args.error();

  const auto hash = call.db.read<Hash>(key);
  if (!hash) return hash.error();
  const auto write = [&](Bytes field, Bytes value) {
    call.reply.bulk(field);
    if (pick.withValues) call.reply.bulk(value);
  };
  if (!hash->hasDeadlines() || (hash->isTable() && !hash->mayHaveDueFields()))
    return replyWithPick(call, *hash, pick, write);

  const std::int64_t count = pick.count.value_or(1);
  const std::size_t picks = std::min(static_cast<std::size_t>(std::abs(count)), hash->size());
  if (call.isLong(*hash, store::LiveFields::workOf(*hash, picks))) return call.runAsJob();
  return replyWithPick(call, store::LiveFields(*hash, count < 0 ? 1 : picks), pick, write);
}

constexpr Command listingCommands[] = {
    {"hlen", hlen, Arity{2}, ReadOnly | Fast, firstKey.usedTo(use::inspect), "key",
     "Counts the fields of a hash."},
    {"hkeys", hkeys, Arity{2}, ReadOnly, firstKey, "key", "Lists a hash's fields without their values."},
    {"hvals", hvals, Arity{2}, ReadOnly, firstKey, "key", "Lists a hash's values without their fields."},
    {"hgetall", hgetall, Arity{2}, ReadOnly, firstKey, "key", "Reads a whole hash."},
    {"hscan", hscan, Arity{-3}, ReadOnly, firstKey, "key cursor [MATCH pattern] [COUNT count] [NOVALUES]",
     "Returns some fields of a hash with their values, and the cursor for the next ones."},
    {"hrandfield", hrandfield, Arity{-2}, ReadOnly, firstKey, "key [count [WITHVALUES]]",
     "Returns fields of a hash, each with the same chance; a negative count allows repeats."},
};

}  // namespace

std::span<const Command> listingRows() { return listingCommands; }

}  // namespace dictum::commands::hashes
