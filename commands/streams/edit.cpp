// XADD, XTRIM, XDEL and XSETID.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/streams/errors.hpp"
#include "commands/streams/events.hpp"
#include "commands/streams/idempotence.hpp"
#include "commands/streams/ids.hpp"
#include "commands/streams/rows.hpp"
#include "commands/streams/trimmer.hpp"
#include "commands/streams/trimming.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::commands::streams {

namespace {

using store::Stream;

/// Nothing if no ID of the requested kind comes after `last`.
std::optional<StreamId> chooseId(const RequestedId& requested, StreamId last, store::Millis now) noexcept {
  StreamId id{requested.millis.value_or(now), requested.sequence.value_or(0)};
  if (!requested.millis) return id > last ? id : last.next();
  if (!requested.sequence && id.millis == last.millis) id.sequence = last.sequence + 1;
  return id > last ? std::optional(id) : std::nullopt;
}

bool fitsInAnEntry(Words fields) noexcept {
  std::size_t bytes = 0;
  for (const Bytes text : fields) bytes += text.size();
  return bytes <= store::StreamEntries::largestEntry;
}

/// Block boundaries differ from server to server, so a trim is replicated as the resulting length.
void replicateAdd(Call& call, const Stream& stream, bool trimmed, Bytes id, Words fields) {
  const store::IntegerText length(static_cast<std::int64_t>(stream.entries().size()));
  std::vector<Bytes> words;
  words.reserve(5 + fields.size());
  words.assign({"XADD", stream.key().bytes});
  if (trimmed) words.insert(words.end(), {"MAXLEN", length.view()});
  words.push_back(id);
  words.insert(words.end(), fields.begin(), fields.end());
  call.replicate(words);
}

struct AddRequest {
  bool mayCreate = true;
  IdempotentAdd idempotent;
  std::optional<store::StreamTrim> trim;
  References references = References::Keep;
  RequestedId id;
  Words fields;
};

AddRequest readAddRequest(Call& call) {
  Arguments& args = call.args;
  AddRequest request;
  TrimOptions options;
  while (args.peek() != "*") {
    if (args.accept("nomkstream"))
      request.mayCreate = false;
    else if (!options.accept(args) && !request.idempotent.accept(args))
      break;
  }
  if (!args.done()) request.id = args.readWith(parseRequestedId, errors::invalidStreamId);
  if (request.idempotent && request.id.millis && !call.environment().replaying)
    args.fail(errors::idmpExplicitId);
  request.trim = options.finish(call, false);
  request.references = options.references();
  request.fields = args.rest().words();
  return request;
}

/// XADD with a trim, once nothing can go wrong.
Status addAndTrim(Call& call, store::WriteHandle<Stream>& stream, const AddRequest& request, StreamId id) {
  Trimmer trimmer(call, stream, *request.trim, request.references, 1);
  if (trimmer.isLong()) return call.runAsJob();
  trimmer.begin();
  stream->append(id, request.fields);
  stream.changed(xaddEvent);

  // A plain trim is replicated within the XADD. Any other has effects of its own.
  const IdText text(id);
  const bool isPlain = !request.idempotent && request.references == References::Keep;
  bool trimmed = isPlain && trimmer.finish() > 0;
  if (call.replicating()) replicateAdd(call, *stream, trimmed, text.view(), request.fields);
  if (request.idempotent) request.idempotent.remember(call, *stream, id);
  if (!isPlain) {
    trimmed = trimmer.finish() > 0;
    trimmer.replicateIfPlain();
  }
  if (trimmed) stream.announce(xtrimEvent);
  return call.reply.bulk(text.view());
}

Status xadd(Call& call) {
  const auto key = call.args.read<Key>();
  AddRequest request = readAddRequest(call);
  auto& [mayCreate, idempotent, trim, references, requested, fields] = request;
  if (call.args.failed()) return call.args.error();
  if (fields.empty() || fields.size() % 2 != 0) return call.wrongArity();
  if (requested.millis == 0 && requested.sequence == 0) return errors::xaddZeroId;

  auto stream = call.db.write<Stream>(key);
  if (!stream) return stream.error();
  if (!stream->exists() && !mayCreate) return call.reply.null();
  if (idempotent && idempotent.answerIfDuplicate(call, stream, requested, fields)) return {};
  const StreamId last = stream->history().lastId;
  const auto id = chooseId(requested, last, call.now());
  if (!id) return last == StreamId::max() ? errors::streamExhausted : errors::xaddIdTooSmall;
  if (!fitsInAnEntry(fields)) return errors::streamEntryTooLarge;
  if (trim) return addAndTrim(call, stream, request, *id);

  stream->append(*id, fields);
  stream.changed(xaddEvent);
  const IdText text(*id);
  if (call.replicating()) replicateAdd(call, *stream, false, text.view(), fields);
  if (idempotent) idempotent.remember(call, *stream, *id);
  return call.reply.bulk(text.view());
}

Status xtrim(Call& call) {
  const auto key = call.args.read<Key>();
  TrimOptions options;
  while (!call.args.done())
    if (!options.accept(call.args)) call.args.fail(errors::syntax);
  const auto trim = options.finish(call, true);
  if (call.args.failed()) return call.args.error();

  auto stream = call.db.write<Stream>(key);
  if (!stream) return stream.error();
  Trimmer trimmer(call, stream, *trim, options.references(), 0);
  if (trimmer.isLong()) return call.runAsJob();
  trimmer.begin();
  const std::size_t removed = trimmer.finish();
  trimmer.replicateIfPlain();
  if (removed > 0) stream.changed(xtrimEvent, removed);
  return call.reply.integer(removed);
}

Status xdel(Call& call) {
  auto stream = call.db.write<Stream>(call.args.read<Key>());
  if (!stream) return stream.error();
  if (!stream->exists()) return call.reply.integer(0);
  const Words ids = call.args.rest().words();
  if (!allAreIds(ids)) return errors::invalidStreamId;

  std::size_t removed = 0;
  for (const Bytes id : ids)
    if (stream->remove(*parseId(id))) ++removed;
  if (removed > 0) stream.changed(xdelEvent, removed);
  return call.reply.integer(removed);
}

Status xsetid(Call& call) {
  Arguments& args = call.args;
  const auto key = args.read<Key>();
  const StreamId lastId = readId(args);
  std::optional<std::size_t> added;
  StreamId maxDeleted;
  int maxDeletedOptions = 0;
  // Redis 7.0 lets the last ID go below a deleted one, so its AOFs have such streams.
  const bool mayBeBelowDeleted = call.environment().replaying;
  while (!args.done()) {
    if (args.accept("entriesadded", 1)) {
      added = args.readInteger(0, maxInteger, errors::xsetidCountNegative, errors::notInteger);
    } else if (args.accept("maxdeletedid", 1)) {
      maxDeleted = readId(args);
      ++maxDeletedOptions;
      if (lastId < maxDeleted && !mayBeBelowDeleted) args.fail(errors::xsetidBelowGivenDeleted);
    } else {
      args.fail(errors::syntax);
    }
  }
  if (args.failed()) return args.error();

  auto stream = call.db.write<Stream>(key);
  if (!stream) return stream.error();
  if (!stream->exists()) return errors::noSuchKey;
  store::StreamHistory history = stream->history();
  if (lastId < history.maxDeletedId && !mayBeBelowDeleted) return errors::xsetidBelowDeleted;
  if (const auto top = stream->entries().last(); top && lastId < top->id()) return errors::xsetidBelowTop;
  if (added && *added < stream->entries().size()) return errors::xsetidCountTooSmall;

  history.lastId = lastId;
  if (added) history.entriesAdded = static_cast<std::int64_t>(*added);
  // MAXDELETEDID 0-0 means "leave it". The effect of an ACKED trim must set it to 0-0 all the same, and says
  // so by giving the option twice, which every Redis accepts.
  const bool undoesDeletion = maxDeletedOptions > 1 && call.environment().replaying;
  if (maxDeleted != StreamId::min() || undoesDeletion) history.maxDeletedId = maxDeleted;
  stream->setHistory(history);
  stream.changedUnwatched();
  stream.announce(xsetidEvent);
  return call.reply.ok();
}

constexpr Command editCommands[] = {
    {"xadd", xadd, Arity{-5}, Write | Grows | Fast, firstKey.usedTo(use::update),
     "key [NOMKSTREAM] [KEEPREF|DELREF|ACKED] [IDMPAUTO producer-id|IDMP producer-id idempotent-id] "
     "[<MAXLEN|MINID> [=|~] threshold [LIMIT count]] <*|id> field value [field value ...]",
     "Puts an entry at the end of a stream, and may trim its start."},
    {"xdel", xdel, Arity{-3}, Write | Fast, firstKey.usedTo(use::removeFrom), "key id [id ...]",
     "Removes entries by their IDs."},
    {"xsetid", xsetid, Arity{-3}, Write | Grows | Fast, firstKey.usedTo(use::update),
     "key last-id [ENTRIESADDED entries-added] [MAXDELETEDID max-deleted-id]",
     "Sets what a stream remembers of its past entries."},
    {"xtrim", xtrim, Arity{-4}, Write, firstKey.usedTo(use::removeFrom),
     "key <MAXLEN|MINID> [=|~] threshold [LIMIT count] [KEEPREF|DELREF|ACKED]",
     "Removes the oldest entries, down to a length or up to an ID."},
};

}  // namespace

std::span<const Command> editRows() { return editCommands; }

}  // namespace dictum::commands::streams
