// Idempotent XADD, XCFGSET and XIDMPRECORD.

#include "commands/streams/idempotence.hpp"

#include <xxhash.h>

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "commands/streams/errors.hpp"
#include "commands/streams/replies.hpp"
#include "commands/streams/rows.hpp"

namespace dictum::commands::streams {

namespace {

using store::IdempotenceSettings;
using store::Stream;

/// The ID in the effect of a duplicate. No stream that has had an entry accepts it, so a replica that has
/// forgotten the IID cannot add the entry again.
constexpr StreamId duplicateMarker{0, 1};

void appendLittleEndian(std::string& text, std::uint64_t number) {
  const auto bytes = std::bit_cast<std::array<char, sizeof number>>(number);
  text.append(bytes.data(), bytes.size());
}

/// IDMPAUTO's IID: 16 bytes that depend on the pairs but not on their order. IIDs are saved and replicated,
/// so this must give the same bytes as in Redis.
std::string iidOfFields(Words fields) {
  XXH128_hash_t sum{0, 0};
  XXH128_hash_t parity{0, 0};
  std::string pair;
  for (std::size_t at = 0; at < fields.size(); at += 2) {
    pair = fields[at];
    appendLittleEndian(pair, fields[at].size());
    pair += fields[at + 1];
    const XXH128_hash_t hash = XXH3_128bits(pair.data(), pair.size());
    sum = {sum.low64 + hash.low64, sum.high64 + hash.high64};
    parity = {parity.low64 ^ hash.low64, parity.high64 ^ hash.high64};
  }
  std::string iid;
  appendLittleEndian(iid, sum.low64 ^ std::rotl(parity.high64, 1));
  appendLittleEndian(iid, sum.high64 ^ std::rotl(parity.low64, 1));
  return iid;
}

std::optional<StreamId> findRecord(const Call& call, const Stream& stream, Bytes producer, Bytes iid) {
  return stream.idempotence() ? stream.idempotence()->find(producer, iid, call.now()) : std::nullopt;
}

void addRecord(const Call& call, Stream& stream, Bytes producer, Bytes iid, StreamId id) {
  store::Idempotence& idempotence = stream.mutableIdempotence();
  idempotence.remember(producer, iid, id, call.now());
  idempotence.added = store::saturatingIncrement(idempotence.added);
}

Status xcfgset(Call& call) {
  Arguments& args = call.args;
  auto stream = call.db.write<Stream>(args.read<Key>());
  if (!stream) return stream.error();
  if (!stream->exists()) return errors::noSuchKey;
  if (args.done()) return errors::xcfgsetNothing;

  std::optional<std::int64_t> seconds;
  std::optional<std::int64_t> records;
  while (!args.done()) {
    if (args.accept("idmp-duration", 1)) {
      if (seconds) args.fail(errors::xcfgsetDurationTwice);
      seconds = args.readInteger(1, IdempotenceSettings::maxSeconds, errors::xcfgsetDurationRange,
                                 errors::notInteger);
    } else if (args.accept("idmp-maxsize", 1)) {
      if (records) args.fail(errors::xcfgsetSizeTwice);
      records =
          args.readInteger(1, IdempotenceSettings::maxRecords, errors::xcfgsetSizeRange, errors::notInteger);
    } else {
      args.fail(errors::syntax);
    }
  }
  if (args.failed()) return args.error();

  const IdempotenceSettings old = stream->idempotenceSettings();
  const IdempotenceSettings settings{seconds.value_or(old.seconds), records.value_or(old.records)};
  if (settings == old && stream->idempotence() != nullptr) return call.reply.ok();
  // Even with the values of the server's options, the stream keeps them from now on.
  stream->reconfigureIdempotence(settings);
  stream.changedUnwatched(settings == old ? 0 : 1);
  call.replicateAs("XCFGSET", stream->key(), "IDMP-DURATION", settings.seconds, "IDMP-MAXSIZE",
                   settings.records);
  return call.reply.ok();
}

Status xidmprecord(Call& call) {
  const auto [key, producer, iid] = call.args.read<Key, Bytes, Bytes>();
  const StreamId id = readId(call.args);
  if (call.args.failed()) return call.args.error();
  if (producer.empty()) return errors::xidmprecordEmptyProducer;
  if (iid.empty()) return errors::xidmprecordEmptyIid;

  auto stream = call.db.write<Stream>(key);
  if (!stream) return stream.error();
  if (!stream->exists()) return errors::noSuchKey;
  if (!stream->entries().find(id)) return errors::xidmprecordNoEntry;
  const auto known = findRecord(call, *stream, producer, iid);
  if (known == id) return call.reply.ok();
  // By the clock of whoever wrote a replayed command, the old record had expired.
  if (known && !call.environment().replaying) return errors::xidmprecordConflict;

  addRecord(call, *stream, producer, iid, id);
  stream.changedUnwatched();
  call.replicateAs("XIDMPRECORD", key, producer, iid, IdText(id).view());
  return call.reply.ok();
}

constexpr Command idempotenceCommands[] = {
    {"xcfgset", xcfgset, Arity{-2}, Write | Fast, firstKey.usedTo(use::update),
     "key [IDMP-DURATION seconds] [IDMP-MAXSIZE count]",
     "Sets for how long, and how many of, its idempotent XADDs a stream remembers."},
    {"xidmprecord", xidmprecord, Arity{5}, Write | Grows | Fast, firstKey.usedTo(use::update),
     "key producer-id idempotent-id id",
     "Records that an entry came from an idempotent XADD; for the AOF and replicas."},
};

}  // namespace

bool IdempotentAdd::accept(Arguments& args) {
  const bool automatic = args.accept("idmpauto", 1);
  if (!automatic && !args.accept("idmp", 2)) return false;
  if (*this) args.fail(errors::idmpTwice);
  producer_ = args.read<Bytes>();
  if (producer_.empty()) args.fail(automatic ? errors::idmpAutoEmptyProducer : errors::idmpEmptyProducer);
  if (automatic) return true;
  iid_ = args.read<Bytes>();
  if (iid_.empty()) args.fail(errors::idmpEmptyIid);
  return true;
}

bool IdempotentAdd::answerIfDuplicate(Call& call, store::WriteHandle<Stream>& stream,
                                      const RequestedId& requested, Words fields) {
  if (iid_.empty()) iid_ = iidOfFields(fields);
  std::optional<StreamId> earlier = findRecord(call, *stream, producer_, iid_);
  if (call.environment().replaying) {
    // Records expire by each server's own clock, so the replayed ID decides: a new entry comes with the ID
    // that it was given, and a duplicate with `*` or an old ID.
    const StreamId given{requested.millis.value_or(0), requested.sequence.value_or(0)};
    const bool isNew = given > duplicateMarker && given > stream->history().lastId;
    earlier = isNew || !stream->exists() ? std::nullopt : std::optional(earlier.value_or(given));
  }
  if (!earlier) return false;

  call.commit();
  std::int64_t& duplicates = stream->mutableIdempotence().duplicates;
  duplicates = store::saturatingIncrement(duplicates);
  stream.changedUnwatched();
  call.replicateAs("XADD", stream->key(), "IDMP", producer_, Bytes(iid_), IdText(duplicateMarker).view(), "",
                   "");
  writeId(call.reply, *earlier);
  return true;
}

void IdempotentAdd::remember(Call& call, Stream& stream, StreamId id) const {
  addRecord(call, stream, producer_, iid_, id);
  // With IDMP in the replicated XADD, a Redis that still has an expired record would drop the entry.
  call.replicateAs("XIDMPRECORD", stream.key(), producer_, Bytes(iid_), IdText(id).view());
}

std::span<const Command> idempotenceRows() { return idempotenceCommands; }

}  // namespace dictum::commands::streams
