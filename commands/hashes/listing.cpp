// The commands that find fields without being told their names.

#include <algorithm>
#include <cstdlib>

#include "commands/core/call.hpp"
#include "commands/core/draws.hpp"
#include "commands/core/scan_options.hpp"
#include "commands/hashes/rows.hpp"
#include "store/types/hash/hash.hpp"

namespace dictum::commands::hashes {

namespace {

using store::Hash;

Status hlen(Call& call) {
  const auto hash = call.db.read<Hash>(call.args.read<Key>());
  if (!hash) return hash.error();
  return call.reply.integer(hash->size());
}

Status hkeys(Call& call) {
  const auto hash = call.db.read<Hash>(call.args.read<Key>());
  if (!hash) return hash.error();

  call.reply.array(hash->size());
  hash->forEach([&](Bytes field, Bytes) { call.reply.bulk(field); });
  return {};
}

Status hvals(Call& call) {
  const auto hash = call.db.read<Hash>(call.args.read<Key>());
  if (!hash) return hash.error();

  call.reply.array(hash->size());
  hash->forEach([&](Bytes, Bytes value) { call.reply.bulk(value); });
  return {};
}

Status hgetall(Call& call) {
  const auto hash = call.db.read<Hash>(call.args.read<Key>());
  if (!hash) return hash.error();

  call.reply.map(hash->size());
  hash->forEach([&](Bytes field, Bytes value) {
    call.reply.bulk(field);
    call.reply.bulk(value);
  });
  return {};
}

Status hscan(Call& call) {
  const auto key = call.args.read<Key>();
  const Cursor start = readCursor(call.args);
  if (call.args.failed()) return call.args.error();
  const auto hash = call.db.read<Hash>(key);
  if (!hash) return hash.error();
  const auto options = ScanOptions::read(call.args);
  if (call.args.failed() && hash->exists()) return call.args.error();

  ScanPage page(call.reply, options);
  return page.fill(start, [&](Cursor cursor) {
    return hash->scan(cursor, [&](Bytes field, Bytes value) { page.add(field, value); });
  });
}

Status drawMany(Call& call, Key key, std::int64_t count, bool withValues) {
  const auto hash = call.db.read<Hash>(key);
  if (!hash) return hash.error();
  if (!hash->exists()) return call.reply.array(0);

  const std::size_t length = count < 0 ? -count : std::min<std::size_t>(count, hash->size());
  const auto announce = [&] { withValues ? call.reply.pairs(length) : call.reply.array(length); };
  const auto write = [&](Bytes field, Bytes value) {
    if (withValues) call.reply.pair();
    call.reply.bulk(field);
    if (withValues) call.reply.bulk(value);
  };
  if (count < 0) return replyWithDraws(call, *hash, length, announce, write);
  announce();
  hash->sample(length, write);
  return {};
}

Status drawOne(Call& call, Key key) {
  const auto hash = call.db.read<Hash>(key);
  if (!hash) return hash.error();
  if (!hash->exists()) return call.reply.null();

  hash->draw([&](Bytes field, Bytes) { call.reply.bulk(field); });
  return {};
}

Status hrandfield(Call& call) {
  const auto key = call.args.read<Key>();
  if (call.args.done()) return drawOne(call, key);

  const auto count =
      call.args.readInteger(-maxInteger, maxInteger, errors::outOfSymmetricRange, errors::notInteger);
  const bool withValues = call.args.accept("withvalues");
  call.args.expectEnd();
  if (call.args.failed()) return call.args.error();
  if (withValues && std::abs(count) > maxInteger / 2) return errors::outOfRange;
  return drawMany(call, key, count, withValues);
}

constexpr Command listingCommands[] = {
    {"hlen", hlen, Arity{2}, ReadOnly | Fast, firstKey, "key", "Counts the fields of a hash."},
    {"hkeys", hkeys, Arity{2}, ReadOnly, firstKey, "key", "Lists a hash's fields without their values."},
    {"hvals", hvals, Arity{2}, ReadOnly, firstKey, "key", "Lists a hash's values without their fields."},
    {"hgetall", hgetall, Arity{2}, ReadOnly, firstKey, "key", "Reads a whole hash."},
    {"hscan", hscan, Arity{-3}, ReadOnly, firstKey, "key cursor [MATCH pattern] [COUNT count]",
     "Returns some fields of a hash with their values, and the cursor for the next ones."},
    {"hrandfield", hrandfield, Arity{-2}, ReadOnly, firstKey, "key [count [WITHVALUES]]",
     "Returns fields of a hash, each with the same chance; a negative count allows repeats."},
};

}  // namespace

std::span<const Command> listingRows() { return listingCommands; }

}  // namespace dictum::commands::hashes
