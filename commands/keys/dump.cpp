// The commands that turn a value into a payload, and back.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/core/deadlines.hpp"
#include "commands/keys/errors.hpp"
#include "commands/keys/put_in_place.hpp"
#include "commands/keys/rows.hpp"
#include "store/keyspace/scratch.hpp"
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
  if (call.isLong(*value)) return call.runAsJob();

  call.promise(ReplyType::Bulk);
  store::rdb::ChunkList payload = store::rdb::dump(*value->entry(), call.environment(), call.pacer());
  call.reply.bulkHeader(payload.size());
  std::move(payload).consume([&](Bytes piece) { call.reply.raw(piece); });
  return call.reply.raw("\r\n");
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

/// The target is open for writing, so outside a job there is nothing to prepare.
void emitAtCommit(Call& call, Words effect) {
  if (call.pacer().inJob())
    call.prepareEffect(effect);
  else
    call.replicate(effect);
}

/// One HPEXPIREAT for each deadline among the fields.
void prepareDeadlineEffects(Call& call, Bytes key, std::span<store::Field> fields) {
  std::ranges::sort(fields, [&call](const store::Field& left, const store::Field& right) {
    call.pace();
    return std::pair(left.deadline, left.name) < std::pair(right.deadline, right.name);
  });
  std::vector<Bytes> effect;
  for (auto first = fields.begin(); first != fields.end();) {
    const auto end =
        std::ranges::upper_bound(first, fields.end(), first->deadline, {}, &store::Field::deadline);
    const store::IntegerText time(*first->deadline);
    const store::IntegerText count(end - first);
    effect = {"HPEXPIREAT", key, time.view(), "FIELDS", count.view()};
    for (; first != end; ++first) effect.push_back(first->name);
    emitAtCommit(call, effect);
  }
}

void prepareFieldDeadlineEffects(Call& call, Bytes key, const store::Entry& entry) {
  constexpr std::size_t fieldsAtOnce = 1024;
  // It is only read.
  const store::Hash hash(call.environment(), nullptr, key, const_cast<store::Entry*>(&entry));
  std::vector<store::Field> timed;
  hash.forEachStored([&](const store::Field& field) {
    call.pace();
    if (field.deadline) timed.push_back(field);
    if (timed.size() < fieldsAtOnce) return;
    prepareDeadlineEffects(call, key, timed);
    timed.clear();
  });
  prepareDeadlineEffects(call, key, timed);
}

/// The effect has an absolute deadline, and a payload that Redis and Valkey both read wherever there is one:
/// the TTLs of a hash's fields, which no payload can bring to both, follow as commands.
void prepareRestoreEffects(Call& call, const store::Entry& entry, bool hasAbsoluteDeadline) {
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
    portable = store::rdb::dumpWithoutFieldTtls(entry, call.environment(), call.pacer()).join(call.pacer());
    effect[3] = portable.view();
  }
  emitAtCommit(call, effect);
  if (entry.hasFieldDeadlines()) prepareFieldDeadlineEffects(call, request[1], entry);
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
  if (call.isLong(store::rdb::workToRestore(payload))) return call.runAsJob();

  const auto body = store::rdb::bodyOf(payload, call.pacer());
  if (!body) return errors::payloadUnsealed;
  store::Environment& environment = call.environment();
  const store::Dialect dialect = store::rdb::dialectOf(store::rdb::versionOf(payload));
  store::Scratch<store::OwnedEntry> entry(
      environment, store::rdb::restore(*body, dialect, environment, key.bytes, deadline, call.pacer()));
  ++environment.counters.payloadsChecked;
  if (!*entry) return errors::payloadDamaged;

  const bool hasExpired = deadline && *deadline <= call.now() && !environment.replaying;
  if (!hasExpired && call.replicating()) prepareRestoreEffects(call, **entry, options.timeForm.absolute);
  call.commit();
  if (hasExpired) {
    if (replaces) expireAt(call, target, *deadline);
    return call.reply.ok();
  }
  (*entry)->setAccess(options.use.accessIn(environment));
  putInPlace(target, std::move(*entry), [&] { target.announce(restoreEvent); });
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
