// The commands that set, read and remove the TTLs of fields.

#include <cstdint>
#include <optional>
#include <string_view>

#include "commands/core/call.hpp"
#include "commands/core/deadlines.hpp"
#include "commands/hashes/field_edit.hpp"
#include "commands/hashes/field_options.hpp"
#include "commands/hashes/rows.hpp"
#include "store/types/hash/field_expiry.hpp"
#include "store/types/hash/hash.hpp"

namespace dictum::commands::hashes {

namespace {

using store::Hash;

/// What these commands reply for each field.
constexpr std::int64_t noSuchField = -2;
constexpr std::int64_t fieldHasNoTtl = -1;
constexpr std::int64_t conditionNotMet = 0;
constexpr std::int64_t ttlChanged = 1;
constexpr std::int64_t fieldDeleted = 2;

template <const TimeForm& Form>
Status hexpire(Call& call) {
  auto hash = call.db.write<Hash>(call.args.read<Key>());
  if (!hash) return hash.error();
  const ExpireOptions options = ExpireOptions::read(call, Form);
  if (call.args.failed()) return call.args.error();
  store::expireNamedFields(hash, options.fields.words());

  FieldEdit edit = FieldEdit::expiring(call, hash, options.deadline);
  call.reply.array(options.fields.size());
  for (const Name name : options.fields) {
    const std::optional<store::Field> field = hash->getField(name);
    if (field && options.allows(field->deadline)) {
      edit.apply(name);
      call.reply.integer(edit.deletes() ? fieldDeleted : ttlChanged);
    } else {
      call.reply.integer(field ? conditionNotMet : noSuchField);
    }
  }
  edit.finish();
  return {};
}

template <const TimeForm& Form>
Status httl(Call& call) {
  const auto hash = call.db.read<Hash>(call.args.read<Key>());
  if (!hash) return hash.error();
  const Names fields = readFieldList(call);
  if (call.args.failed()) return call.args.error();
  if (call.isLong(fields.size())) return call.runAsJob();

  const store::Millis origin = Form.absolute ? 0 : call.now();
  call.reply.array(fields.size());
  for (const Name name : fields) {
    call.pace();
    const std::optional<store::Field> field = hash->getField(name);
    // Unlike a key's TTL, a field's is rounded up.
    if (field && field->deadline)
      call.reply.integer((*field->deadline - origin + Form.unitMillis - 1) / Form.unitMillis);
    else
      call.reply.integer(field ? fieldHasNoTtl : noSuchField);
  }
  return {};
}

Status hpersist(Call& call) {
  auto hash = call.db.write<Hash>(call.args.read<Key>());
  if (!hash) return hash.error();
  const Names fields = readFieldList(call);
  if (call.args.failed()) return call.args.error();
  store::expireNamedFields(hash, fields.words());

  FieldEdit edit = FieldEdit::persisting(call, hash);
  call.reply.array(fields.size());
  for (const Name name : fields) {
    const std::optional<store::Field> field = hash->getField(name);
    if (field && field->deadline) {
      edit.apply(name);
      call.reply.integer(ttlChanged);
    } else {
      call.reply.integer(field ? fieldHasNoTtl : noSuchField);
    }
  }
  // Redis counts one change, however many fields there are.
  edit.finish(1);
  return {};
}

constexpr KeyPositions keyAndTimedFields = firstKey.withMembers(5, 1).usedTo(use::update);
constexpr KeyPositions keyAndListedFields = firstKey.withMembers(4, 1);
constexpr std::string_view fieldListSyntax = "key FIELDS numfields field [field ...]";

constexpr Command fieldTtlCommands[] = {
    {"hexpire", hexpire<inSeconds>, Arity{-6}, Write | Fast, keyAndTimedFields,
     "key seconds [NX|XX|GT|LT] FIELDS numfields field [field ...]",
     "Makes fields of a hash expire after a number of seconds."},
    {"hpexpire", hexpire<inMillis>, Arity{-6}, Write | Fast, keyAndTimedFields,
     "key milliseconds [NX|XX|GT|LT] FIELDS numfields field [field ...]",
     "Makes fields of a hash expire after a number of milliseconds."},
    {"hexpireat", hexpire<atSecond>, Arity{-6}, Write | Fast, keyAndTimedFields,
     "key unix-time-seconds [NX|XX|GT|LT] FIELDS numfields field [field ...]",
     "Makes fields of a hash expire at a Unix time in seconds."},
    {"hpexpireat", hexpire<atMilli>, Arity{-6}, Write | Fast, keyAndTimedFields,
     "key unix-time-milliseconds [NX|XX|GT|LT] FIELDS numfields field [field ...]",
     "Makes fields of a hash expire at a Unix time in milliseconds."},
    {"httl", httl<inSeconds>, Arity{-5}, ReadOnly | Fast, keyAndListedFields, fieldListSyntax,
     "Tells how many seconds fields of a hash have left."},
    {"hpttl", httl<inMillis>, Arity{-5}, ReadOnly | Fast, keyAndListedFields, fieldListSyntax,
     "Tells how many milliseconds fields of a hash have left."},
    {"hexpiretime", httl<atSecond>, Arity{-5}, ReadOnly | Fast, keyAndListedFields, fieldListSyntax,
     "Tells at which Unix time, in seconds, fields of a hash expire."},
    {"hpexpiretime", httl<atMilli>, Arity{-5}, ReadOnly | Fast, keyAndListedFields, fieldListSyntax,
     "Tells at which Unix time, in milliseconds, fields of a hash expire."},
    {"hpersist", hpersist, Arity{-5}, Write | Fast, keyAndListedFields.usedTo(use::update), fieldListSyntax,
     "Removes the TTLs of fields of a hash."},
};

}  // namespace

std::span<const Command> fieldTtlRows() { return fieldTtlCommands; }

}  // namespace dictum::commands::hashes
