// The commands that turn a value into a payload, and back.

#include <cstdint>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/core/deadlines.hpp"
#include "commands/keys/errors.hpp"
#include "commands/keys/put_in_place.hpp"
#include "commands/keys/rows.hpp"
#include "store/rdb/payload.hpp"
#include "store/rdb/recorded_use.hpp"
#include "store/rdb/version.hpp"
#include "store/types/hash/hash.hpp"

namespace dictum::commands::keys {

namespace {

constexpr store::Event restoreEvent{store::EventClass::Generic, "restore"};

struct RestoreOptions {
  bool replace = false;
  TimeForm timeForm = inMillis;
  store::rdb::RecordedUse use;
};

Status dumpKey(Call& call) {
  const auto value = call.db.read(call.args.read<Key>());
  if (!value->exists()) return call.reply.null();
  return call.reply.bulk(store::rdb::dump(*value->entry(), call.environment()).view());
}

RestoreOptions readRestoreOptions(Arguments& args) {
  RestoreOptions options;
  auto& [idleSeconds, frequency] = options.use;
  while (!args.done()) {
    if (args.accept("replace"))
      options.replace = true;
    else if (args.accept("absttl"))
      options.timeForm = atMilli;
    else if (!frequency && args.accept("idletime", 1))
      idleSeconds = args.readInteger(0, maxInteger, errors::idleTimeNegative, errors::notInteger);
    else if (!idleSeconds && args.accept("freq", 1))
      frequency = static_cast<std::uint8_t>(
          args.readInteger(0, UINT8_MAX, errors::frequencyOutOfRange, errors::notInteger));
    else
      args.fail(errors::syntax);
  }
  return options;
}

/// One HPEXPIREAT for each deadline that fields have.
void replicateFieldDeadlines(Call& call, Bytes key, const store::Entry& entry) {
  // It is only read.
  const store::Hash hash(call.environment(), nullptr, key, const_cast<store::Entry*>(&entry));
  std::map<store::Millis, std::vector<Bytes>> fieldsByDeadline;
  hash.forEachStored([&](const store::Field& field) {
    if (field.deadline) fieldsByDeadline[*field.deadline].push_back(field.name);
  });
  for (const auto& [deadline, fields] : fieldsByDeadline) {
    const store::IntegerText time(deadline);
    const store::IntegerText count(static_cast<std::int64_t>(fields.size()));
    std::vector<Bytes> effect = {"HPEXPIREAT", key, time.view(), "FIELDS", count.view()};
    effect.insert(effect.end(), fields.begin(), fields.end());
    call.replicate(effect);
  }
}

/// The effect has an absolute deadline, and a payload that Redis and Valkey both read wherever there is one:
/// the TTLs of a hash's fields, which no payload can bring to both, follow as commands.
void replicateRestore(Call& call, const store::Entry& entry, bool hasAbsoluteDeadline) {
  const Words request = call.args.request().words();
  std::vector<Bytes> effect(request.begin(), request.end());
  effect[0] = "RESTORE";
  const store::IntegerText time(entry.deadline().value_or(0));
  if (entry.hasDeadline() && !hasAbsoluteDeadline) {
    effect[2] = time.view();
    effect.emplace_back("ABSTTL");
  }
  store::rdb::Chunk portable;
  if (store::rdb::versionOf(request[3]) > store::rdb::Version::Redis70 || entry.hasFieldDeadlines()) {
    portable = store::rdb::dumpWithoutFieldTtls(entry, call.environment());
    effect[3] = portable.view();
  }
  call.replicate(effect);
  if (entry.hasFieldDeadlines()) replicateFieldDeadlines(call, request[1], entry);
}

Status restoreKey(Call& call) {
  const auto [key, ttlText, payload] = call.args.read<Key, Bytes, Bytes>();
  const RestoreOptions options = readRestoreOptions(call.args);
  if (call.args.failed()) return call.args.error();

  auto target = call.db.write(key);
  const bool replaces = target->exists();
  if (replaces && !options.replace) return errors::busyKey;

  const auto ttl = store::parseInteger(ttlText);
  if (!ttl) return errors::notInteger;
  if (*ttl < 0) return errors::ttlNegative;
  const store::Deadline deadline = *ttl == 0 ? std::nullopt : options.timeForm.deadline(*ttl, call.now());
  if (*ttl != 0 && !deadline) return call.invalidExpireTime();

  const auto body = store::rdb::bodyOf(payload);
  if (!body) return errors::payloadUnsealed;
  ++call.environment().counters.payloadsChecked;
  const store::Dialect dialect = store::rdb::dialectOf(store::rdb::versionOf(payload));
  store::OwnedEntry entry = store::rdb::restore(*body, dialect, call.environment(), key.bytes, deadline);
  if (!entry) return errors::payloadDamaged;

  if (deadline && *deadline <= call.now() && !call.environment().replaying) {
    if (replaces) expireAt(call, target, *deadline);
    return call.reply.ok();
  }
  entry->setAccess(options.use.accessIn(call.environment()));
  putInPlace(target, std::move(entry), [&] { target.announce(restoreEvent); });
  if (call.replicating()) replicateRestore(call, *target->entry(), options.timeForm.absolute);
  return call.reply.ok();
}

constexpr Command dumpCommands[] = {
    {"dump", dumpKey, Arity{2}, ReadOnly, firstKey, "key", "Returns a value as a payload for RESTORE."},
    {"restore", restoreKey, Arity{-4}, Write | Grows | Dangerous, firstKey.usedTo(use::overwrite),
     "key ttl serialized-value [REPLACE] [ABSTTL] [IDLETIME seconds] [FREQ frequency]",
     "Makes a key from a payload that DUMP has given."},
    {"restore-asking", restoreKey, Arity{-4}, Write | Grows | Dangerous, firstKey.usedTo(use::overwrite),
     "key ttl serialized-value [REPLACE] [ABSTTL] [IDLETIME seconds] [FREQ frequency]",
     "The same as RESTORE. A cluster's MIGRATE sends it."},
};

}  // namespace

std::span<const Command> dumpRows() { return dumpCommands; }

}  // namespace dictum::commands::keys
