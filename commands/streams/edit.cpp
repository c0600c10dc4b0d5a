// Adding entries to a stream and removing them.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/streams/errors.hpp"
#include "commands/streams/events.hpp"
#include "commands/streams/ids.hpp"
#include "commands/streams/rows.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::commands::streams {

namespace {

using store::Stream;
using store::StreamTrim;

std::size_t readAmount(Arguments& args, Error negative) {
  return args.readInteger(0, maxInteger, negative, errors::notInteger);
}

/// The options that XADD and XTRIM share.
class TrimOptions {
 public:
  /// Takes the next option if it is one of these.
  bool accept(Arguments& args) {
    if (args.accept("maxlen", 1)) {
      beginStrategy(args);
      trim_->maxLength = readAmount(args, errors::trimLengthNegative);
    } else if (args.accept("minid", 1)) {
      beginStrategy(args);
      trim_->minId = readId(args);
    } else if (args.accept("limit", 1)) {
      limit_ = readAmount(args, errors::trimLimitNegative);
    } else {
      return false;
    }
    return true;
  }

  /// The trim that the options add up to, if any. Reports to the arguments if they do not go together.
  std::optional<StreamTrim> finish(Call& call, bool required) {
    Arguments& args = call.args;
    if (!trim_ && limit_.value_or(0) > 0) args.fail(errors::trimLimitAlone);
    if (!trim_ && required) args.fail(errors::trimNoStrategy);
    // Redis passes `~` on as the exact trim that it came to, and leaves in a LIMIT that has done its work.
    if (call.environment().replaying) return trim_;
    if (trim_ && trim_->approximate)
      trim_->limit =
          limit_ == 0 ? store::allEntries : limit_.value_or(defaultLimit(call.environment().limits));
    else if (limit_)
      args.fail(errors::trimLimitExact);
    return trim_;
  }

 private:
  /// A hundred blocks' worth, within reason.
  static std::size_t defaultLimit(const store::Limits& limits) noexcept {
    const std::int64_t perBlock = limits.streamNodeMaxEntries > 0 ? limits.streamNodeMaxEntries : 100;
    return 100 * std::min<std::size_t>(perBlock, 10'000);
  }

  /// Reads the sign between a strategy and its threshold.
  void beginStrategy(Arguments& args) {
    if (trim_) args.fail(errors::trimTwoStrategies);
    trim_ = StreamTrim{.approximate = args.accept("~", 1)};
    if (!trim_->approximate) args.accept("=", 1);
  }

  std::optional<StreamTrim> trim_;
  std::optional<std::size_t> limit_;
};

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

Status xadd(Call& call) {
  Arguments& args = call.args;
  const auto key = args.read<Key>();
  TrimOptions options;
  bool mayCreate = true;
  for (;;) {
    if (args.accept("nomkstream"))
      mayCreate = false;
    else if (!options.accept(args))
      break;
  }
  const auto requested =
      args.done() ? RequestedId() : args.readWith(parseRequestedId, errors::invalidStreamId);
  const auto trim = options.finish(call, false);
  const Words fields = args.rest().words();
  if (args.failed()) return args.error();
  if (fields.empty() || fields.size() % 2 != 0) return call.wrongArity();
  if (requested.millis == 0 && requested.sequence == 0) return errors::xaddZeroId;

  auto stream = call.db.write<Stream>(key);
  if (!stream) return stream.error();
  if (!stream->exists() && !mayCreate) return call.reply.null();
  const StreamId last = stream->history().lastId;
  const auto id = chooseId(requested, last, call.now());
  if (!id) return last == StreamId::max() ? errors::streamExhausted : errors::xaddIdTooSmall;
  if (!fitsInAnEntry(fields)) return errors::streamEntryTooLarge;

  stream->append(*id, fields);
  stream.changed(xaddEvent);
  const bool trimmed = trim && stream->trim(*trim) > 0;
  if (trimmed) stream.announce(xtrimEvent);

  const IdText text(*id);
  if (call.replicating()) replicateAdd(call, *stream, trimmed, text.view(), fields);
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
  const std::size_t removed = stream->trim(*trim);
  if (removed > 0) {
    stream.changed(xtrimEvent, removed);
    call.replicateAs("XTRIM", key, "MAXLEN", stream->entries().size());
  }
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
  // Redis 7.0 lets the last ID go below a deleted one, so its AOFs have such streams.
  const bool mayBeBelowDeleted = call.environment().replaying;
  while (!args.done()) {
    if (args.accept("entriesadded", 1)) {
      added = readAmount(args, errors::xsetidCountNegative);
    } else if (args.accept("maxdeletedid", 1)) {
      maxDeleted = readId(args);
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
  if (maxDeleted != StreamId::min()) history.maxDeletedId = maxDeleted;
  stream->setHistory(history);
  stream.changedUnseen();
  stream.announce(xsetidEvent);
  return call.reply.ok();
}

constexpr Command editCommands[] = {
    {"xadd", xadd, Arity{-5}, Write | Grows | Fast, firstKey.usedTo(use::update),
     "key [NOMKSTREAM] [<MAXLEN|MINID> [=|~] threshold [LIMIT count]] <*|id> field value [field value ...]",
     "Puts an entry at the end of a stream, and may trim its start."},
    {"xdel", xdel, Arity{-3}, Write | Fast, firstKey.usedTo(use::removeFrom), "key id [id ...]",
     "Removes entries by their IDs."},
    {"xsetid", xsetid, Arity{-3}, Write | Grows | Fast, firstKey.usedTo(use::update),
     "key last-id [ENTRIESADDED entries-added] [MAXDELETEDID max-deleted-id]",
     "Sets what a stream remembers of its past entries."},
    {"xtrim", xtrim, Arity{-4}, Write, firstKey.usedTo(use::removeFrom),
     "key <MAXLEN|MINID> [=|~] threshold [LIMIT count]",
     "Removes the oldest entries, down to a length or up to an ID."},
};

}  // namespace

std::span<const Command> editRows() { return editCommands; }

}  // namespace dictum::commands::streams
