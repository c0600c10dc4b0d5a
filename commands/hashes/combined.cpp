// The commands that read or write fields, and in the same step delete them or change their TTLs.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/hashes/events.hpp"
#include "commands/hashes/field_edit.hpp"
#include "commands/hashes/field_options.hpp"
#include "commands/hashes/rows.hpp"
#include "store/types/hash/field_expiry.hpp"
#include "store/types/hash/hash.hpp"

namespace dictum::commands::hashes {

namespace {

using store::Hash;

/// Replies with the values of the fields, and applies `edit` to each that exists and that `wanted` accepts.
Status getAndEdit(Call& call, FieldEdit::Handle& hash, Names fields, FieldEdit edit, auto wanted) {
  store::expireNamedFields(hash, fields.words());
  call.reply.array(fields.size());
  for (const Name name : fields) {
    const std::optional<store::Field> field = hash->getField(name);
    call.reply.bulkOrNull(field ? std::optional(field->value) : std::nullopt);
    if (field && wanted(*field)) edit.apply(name);
  }
  edit.finish();
  return {};
}

bool anyField(const store::Field&) noexcept { return true; }

Status hgetdel(Call& call) {
  auto hash = call.db.write<Hash>(call.args.read<Key>());
  if (!hash) return hash.error();
  const Names fields = readFieldList(call);
  if (call.args.failed()) return call.args.error();
  return getAndEdit(call, hash, fields, FieldEdit::deleting(call, hash), anyField);
}

Status hgetex(Call& call) {
  auto hash = call.db.write<Hash>(call.args.read<Key>());
  if (!hash) return hash.error();
  const GetSetOptions options = GetSetOptions::readForGet(call);
  if (call.args.failed()) return call.args.error();

  if (options.deadline)
    return getAndEdit(call, hash, options.fields, FieldEdit::expiring(call, hash, *options.deadline),
                      anyField);
  return getAndEdit(call, hash, options.fields, FieldEdit::persisting(call, hash),
                    [&](const store::Field& field) { return options.persistOrKeep && field.deadline; });
}

bool meetsConditions(const Hash& hash, const GetSetOptions& options) {
  using enum GetSetOptions::Presence;
  if (options.keyPresence == (hash.exists() ? Absent : Present)) return false;
  if (options.fieldPresence == Any) return true;
  for (std::size_t index = 0; index < options.fields.size(); index += 2)
    if (hash.contains(options.fields[index]) != (options.fieldPresence == Present)) return false;
  return true;
}

/// The effect has no conditions, and is a plain HSET where that does the same.
void replicateHsetex(Call& call, const Hash& hash, const GetSetOptions& options) {
  const std::string_view key = hash.key().bytes;
  const Words pairs = options.fields.words();
  const store::IntegerText count(static_cast<std::int64_t>(pairs.size() / 2));
  if (options.deadline && hasPassed(call, *options.deadline)) {
    std::vector<std::string_view> names;
    for (std::size_t index = 0; index < pairs.size(); index += 2) names.push_back(pairs[index]);
    replicateJoined(call, {"HDEL", key}, names);
  } else if (options.deadline) {
    const store::IntegerText deadline(*options.deadline);
    replicateJoined(call, {"HSETEX", key, "PXAT", deadline.view(), "FIELDS", count.view()}, pairs);
  } else if (options.persistOrKeep && hash.hasDeadlines()) {
    replicateJoined(call, {"HSETEX", key, "KEEPTTL", "FIELDS", count.view()}, pairs);
  } else {
    replicateJoined(call, {"HSET", key}, pairs);
  }
}

Status hsetex(Call& call) {
  const auto key = call.args.read<Key>();
  const GetSetOptions options = GetSetOptions::readForSet(call);
  if (call.args.failed()) return call.args.error();
  auto hash = call.db.write<Hash>(key);
  if (!hash) return hash.error();
  const Names& pairs = options.fields;
  store::expireNamedFields(hash, pairs.words(), 2);
  if (!meetsConditions(*hash, options)) return call.reply.integer(0);

  // Fields whose time has passed are set and then deleted, as subscribers see it.
  const bool deletes = options.deadline && hasPassed(call, *options.deadline);
  hash->reserve(pairs.size() / 2);
  for (std::size_t index = 0; index < pairs.size(); index += 2) {
    if (options.persistOrKeep)
      hash->setKeepingDeadline(pairs[index], pairs[index + 1].bytes);
    else
      hash->set(pairs[index], pairs[index + 1].bytes, options.deadline);
    if (deletes) hash->remove(pairs[index]);
  }
  hash.changed(hsetEvent, pairs.size() / 2);
  hash.announceFields(hsetEvent, pairs.words(), 2);
  if (options.deadline) {
    const store::Event event = deletes ? hdelEvent : hexpireEvent;
    hash.announce(event);
    hash.announceFields(event, pairs.words(), 2);
  }
  if (call.replicating()) replicateHsetex(call, *hash, options);
  return call.reply.integer(1);
}

// The positions of the fields, for the prefetch, are those of the usual forms.
constexpr Command combinedCommands[] = {
    {"hgetdel", hgetdel, Arity{-5}, Write | Fast, firstKey.withMembers(4, 1).usedTo(use::pop),
     "key FIELDS numfields field [field ...]", "Reads fields of a hash and removes them."},
    {"hgetex", hgetex, Arity{-5}, Write | Fast, firstKey.withMembers(4, 1),
     "key [EX seconds|PX milliseconds|EXAT unix-time-seconds|PXAT unix-time-milliseconds|PERSIST] FIELDS "
     "numfields field [field ...]",
     "Reads fields of a hash, and sets or removes their TTLs."},
    {"hsetex", hsetex, Arity{-6}, Write | Grows | Fast, firstKey.withMembers(6, 2).usedTo(use::update),
     "key [NX|XX] [FNX|FXX] [EX seconds|PX milliseconds|EXAT unix-time-seconds|PXAT "
     "unix-time-milliseconds|KEEPTTL] FIELDS numfields field value [field value ...]",
     "Writes fields of a hash, and sets, keeps or removes their TTLs."},
};

}  // namespace

std::span<const Command> combinedRows() { return combinedCommands; }

}  // namespace dictum::commands::hashes
