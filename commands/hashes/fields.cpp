// The commands that read and write the fields that they name.

#include <cmath>
#include <concepts>
#include <optional>
#include <string>

#include "commands/core/call.hpp"
#include "commands/hashes/errors.hpp"
#include "commands/hashes/events.hpp"
#include "commands/hashes/field_edit.hpp"
#include "commands/hashes/rows.hpp"
#include "store/types/hash/field_expiry.hpp"
#include "store/types/hash/hash.hpp"

namespace dictum::commands::hashes {

namespace {

using store::Hash;

/// `reply` is told how many of the fields are new.
Status setFields(Call& call, std::invocable<std::size_t> auto reply) {
  const auto key = call.args.read<Key>();
  if (call.args.remaining() % 2 != 0) return call.wrongArity();
  auto hash = call.db.write<Hash>(key);
  if (!hash) return hash.error();
  const Names pairs = call.args.rest();
  store::expireNamedFields(hash, pairs.words(), 2);

  if (pairs.size() > 2) hash->reserve(pairs.size() / 2);
  std::size_t added = 0;
  for (std::size_t index = 0; index < pairs.size(); index += 2)
    if (hash->set(pairs[index], pairs.words()[index + 1])) ++added;
  hash.changed(hsetEvent, pairs.size() / 2);
  hash.announceFields(hsetEvent, pairs.words(), 2);
  return reply(added);
}

Status hset(Call& call) {
  return setFields(call, [&](std::size_t added) { return call.reply.integer(added); });
}

Status hmset(Call& call) {
  return setFields(call, [&](std::size_t) { return call.reply.ok(); });
}

Status hsetnx(Call& call) {
  const auto [key, field, value] = call.args.read<Key, Name, Bytes>();
  auto hash = call.db.write<Hash>(key);
  if (!hash) return hash.error();
  store::expireNamedFields(hash, {&field.bytes, 1});
  if (hash->contains(field)) return call.reply.integer(0);

  hash->set(field, value);
  hash.changed(hsetEvent);
  hash.announceFields(hsetEvent, {&field.bytes, 1});
  return call.reply.integer(1);
}

Status hdel(Call& call) {
  auto hash = call.db.write<Hash>(call.args.read<Key>());
  if (!hash) return hash.error();
  const Names fields = call.args.rest();
  store::expireNamedFields(hash, fields.words());

  FieldEdit edit = FieldEdit::deletingAsRequested(call, hash);
  for (const Name field : fields) edit.apply(field);
  edit.finish();
  return call.reply.integer(edit.count());
}

/// If the field has a TTL, emits its new value and returns true. A Redis that replays the request after that
/// time would take the field for missing.
bool replicateIfTimed(Call& call, const Hash& hash, Name field, Bytes value) {
  if (!call.replicating() || !hash.hasDeadlines() || !hash.getField(field)->deadline) return false;
  call.replicateAs("HSETEX", hash.key(), "KEEPTTL", "FIELDS", 1, field, value);
  return true;
}

Status hincrby(Call& call) {
  const auto [key, field, step] = call.args.read<Key, Name, std::int64_t>();
  if (call.args.failed()) return call.args.error();
  auto hash = call.db.write<Hash>(key);
  if (!hash) return hash.error();
  store::expireNamedFields(hash, {&field.bytes, 1});

  const auto old = store::parseInteger(hash->get(field).value_or("0"));
  if (!old) return errors::hashValueNotInteger;
  const auto sum = store::checkedAdd(*old, step);
  if (!sum) return errors::overflow;

  const store::IntegerText text(*sum);
  hash->setKeepingDeadline(field, text.view());
  hash.changed(hincrbyEvent);
  hash.announceFields(hincrbyEvent, {&field.bytes, 1});
  replicateIfTimed(call, *hash, field, text.view());
  return call.reply.integer(*sum);
}

Status hincrbyfloat(Call& call) {
  const auto [key, field, step] = call.args.read<Key, Name, long double>();
  if (call.args.failed()) return call.args.error();
  if (!std::isfinite(step)) return errors::hashIncrementNotFinite;
  auto hash = call.db.write<Hash>(key);
  if (!hash) return hash.error();
  store::expireNamedFields(hash, {&field.bytes, 1});

  const auto old = store::parseLongDouble(hash->get(field).value_or("0"));
  if (!old) return errors::hashValueNotFloat;
  if (!std::isfinite(*old + step)) return errors::notFinite;

  const std::string sum = store::decimalText(*old + step);
  hash->setKeepingDeadline(field, sum);
  hash.changed(hincrbyfloatEvent);
  hash.announceFields(hincrbyfloatEvent, {&field.bytes, 1});
  // Another machine's long double might round differently.
  if (!replicateIfTimed(call, *hash, field, sum)) call.replicateAs("HSET", key, field, sum);
  return call.reply.bulk(sum);
}

/// Calls `reply` with the value of the one field that the request names, if it has one.
Status readField(Call& call, std::invocable<std::optional<Bytes>> auto reply) {
  const auto [key, field] = call.args.read<Key, Name>();
  const auto hash = call.db.read<Hash>(key);
  if (!hash) return hash.error();

  const std::optional<Bytes> value = hash->get(field);
  reply(value);
  if (!value && hash->mayHaveDueFields()) [[unlikely]]
    store::expireNamedFields(call.db, key, {&field.bytes, 1});
  return {};
}

Status hget(Call& call) {
  return readField(call, [&](std::optional<Bytes> value) { call.reply.bulkOrNull(value); });
}

Status hexists(Call& call) {
  return readField(call, [&](std::optional<Bytes> value) { call.reply.integer(value.has_value()); });
}

Status hstrlen(Call& call) {
  return readField(call, [&](std::optional<Bytes> value) { call.reply.integer(value.value_or("").size()); });
}

Status hmget(Call& call) {
  const auto hash = call.db.read<Hash>(call.args.read<Key>());
  if (!hash) return hash.error();

  const Names fields = call.args.rest();
  if (call.isLong(*hash, fields.size())) return call.runAsJob();
  call.reply.array(fields.size());
  for (const Name field : fields) {
    call.reply.bulkOrNull(hash->get(field));
    call.pace();
  }
  if (hash->mayHaveDueFields()) [[unlikely]]
    store::expireNamedFields(call.db, hash->key(), fields.words());
  return {};
}

constexpr KeyPositions keyAndFields = firstKey.withMembers(2, 1);
constexpr KeyPositions keyAndPairs = firstKey.withMembers(2, 2);

constexpr Command fieldCommands[] = {
    {"hset", hset, Arity{-4}, Write | Grows | Fast, keyAndPairs.usedTo(use::update),
     "key field value [field value ...]", "Writes fields of a hash, and counts those that are new."},
    {"hmset", hmset, Arity{-4}, Write | Grows | Fast, keyAndPairs.usedTo(use::update),
     "key field value [field value ...]", "Does what HSET does, but replies OK."},
    {"hsetnx", hsetnx, Arity{4}, Write | Grows | Fast, keyAndPairs.usedTo(use::insert), "key field value",
     "Writes a field unless the hash has it already."},
    {"hdel", hdel, Arity{-3}, Write | Fast, keyAndFields.usedTo(use::removeFrom), "key field [field ...]",
     "Removes fields from a hash, and counts those that were there."},
    {"hincrby", hincrby, Arity{4}, Write | Grows | Fast, keyAndPairs, "key field increment",
     "Adds to the integer in a field; a missing field counts as 0."},
    {"hincrbyfloat", hincrbyfloat, Arity{4}, Write | Grows | Fast, keyAndPairs, "key field increment",
     "Adds to a field's number, which may have a fraction."},
    {"hget", hget, Arity{3}, ReadOnly | Fast, keyAndFields, "key field", "Reads one field of a hash."},
    {"hmget", hmget, Arity{-3}, ReadOnly | Fast, keyAndFields, "key field [field ...]",
     "Reads several fields of a hash."},
    {"hexists", hexists, Arity{3}, ReadOnly | Fast, keyAndFields.usedTo(use::inspect), "key field",
     "Tells whether a hash has a field."},
    {"hstrlen", hstrlen, Arity{3}, ReadOnly | Fast, keyAndFields.usedTo(use::inspect), "key field",
     "Counts the bytes of a field's value."},
};

}  // namespace

std::span<const Command> fieldRows() { return fieldCommands; }

}  // namespace dictum::commands::hashes
