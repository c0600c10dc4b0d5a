// XCLAIM and XAUTOCLAIM: passing pending entries from one consumer to another.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "commands/core/call.hpp"
#include "commands/streams/chunked_queue.hpp"
#include "commands/streams/consumer_session.hpp"
#include "commands/streams/errors.hpp"
#include "commands/streams/ids.hpp"
#include "commands/streams/replies.hpp"
#include "commands/streams/rows.hpp"
#include "commands/streams/work.hpp"
#include "store/keyspace/scratch.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::commands::streams {

namespace {

struct ClaimOptions {
  store::Millis minIdle = 0;
  store::Millis deliveredAt = 0;
  /// RETRYCOUNT: the delivery count to set. If negative, the count is incremented.
  std::int64_t deliveries = -1;
  /// Also claims an entry that is not pending.
  bool force = false;
  /// Replies with IDs only, and does not increment the delivery count.
  bool justId = false;
  /// LASTID: the group's last delivered ID is raised to this.
  StreamId lastDelivered;
};

/// XAUTOCLAIM looks at up to so many pending entries for each that it is asked for.
constexpr std::size_t attemptsPerEntry = 10;

enum class Claim : std::uint8_t { Granted, Refused, Deleted };

/// Replies with the entry if the claim is granted. A deleted entry is removed from the PEL instead.
Claim claim(Call& call, ConsumerSession& session, store::StreamEntries::Finder& entries, StreamId id,
            const ClaimOptions& options) {
  call.pace();
  const auto entry = entries.find(id);
  if (!entry) return session.discard(id) ? Claim::Deleted : Claim::Refused;
  const store::PendingEntry* pending = session.group().pending().find(id);
  if (pending ? !pending->isIdleFor(options.minIdle, call.now()) : !options.force) return Claim::Refused;

  std::int64_t deliveries = pending ? pending->deliveries : 1;
  if (!options.justId) deliveries = store::saturatingIncrement(deliveries);
  session.take(id, options.deliveries >= 0 ? options.deliveries : deliveries);
  if (options.justId)
    writeId(call.reply, id);
  else
    writeEntry(call.reply, *entry);
  return Claim::Granted;
}

/// A time of delivery in the future or before 1970 is taken for now, as the client's clock may be off.
void readClaimOptions(Call& call, ClaimOptions& options) {
  Arguments& args = call.args;
  const store::Millis now = call.now();
  const auto isPast = [now](store::Millis time) { return time >= 0 && time <= now; };
  while (!args.done()) {
    if (args.accept("force")) {
      options.force = true;
    } else if (args.accept("justid")) {
      options.justId = true;
    } else if (args.accept("idle", 1)) {
      const store::Millis idle = args.readWith(store::parseInteger, errors::xclaimIdle);
      options.deliveredAt = isPast(idle) ? now - idle : now;
    } else if (args.accept("time", 1)) {
      const store::Millis time = args.readWith(store::parseInteger, errors::xclaimTime);
      options.deliveredAt = isPast(time) ? time : now;
    } else if (args.accept("retrycount", 1)) {
      options.deliveries = args.readWith(store::parseInteger, errors::xclaimRetryCount);
    } else if (args.accept("lastid", 1)) {
      options.lastDelivered = readId(args);
    } else {
      args.fail(errors::xclaimUnknownOption(call, args.peek()));
    }
  }
}

Status xclaim(Call& call) {
  Arguments& args = call.args;
  const auto [key, group, consumer] = args.read<Key, Bytes, Bytes>();
  auto stream = call.db.write<store::Stream>(key);
  stream.countAsRead();
  if (!stream) return stream.error();
  if (!stream->group(group)) return errors::noSuchKeyOrGroup(call, key, group);

  ClaimOptions options{args.readWith(store::parseInteger, errors::xclaimMinIdle), call.now()};
  const std::size_t firstId = args.position();
  bool idsRise = true;
  StreamId last;
  while (const auto id = parseId(args.peek())) {
    idsRise = idsRise && *id > last;
    last = *id;
    args.take(1);
  }
  const Words ids = args.request().words().subspan(firstId, args.position() - firstId);
  readClaimOptions(call, options);
  if (args.failed()) return args.error();
  if (idsRise && call.isLong(workOfEntries(stream->entries(), ids.size()))) return call.runAsJob();

  ConsumerSession session(*stream, group, consumer, options.deliveredAt);
  const store::ReadPosition& position = session.group().position;
  const bool movesGroup = options.lastDelivered > position.lastDelivered;
  if (movesGroup) session.moveGroup({options.lastDelivered, position.entriesRead});

  store::StreamEntries::Finder entries(stream->entries());
  const auto start = call.reply.mark();
  std::size_t granted = 0;
  std::size_t changes = 0;
  for (const Bytes id : ids) {
    const Claim outcome = claim(call, session, entries, *parseId(id), options);
    if (outcome == Claim::Granted) ++granted;
    if (outcome != Claim::Refused) ++changes;
    // The same ID may come again, and must then find this claim made.
    if (!idsRise) session.finish(call, stream);
  }
  call.reply.arrayFrom(start, granted);
  session.countChanges(movesGroup && changes == 0 ? 1 : changes);
  session.finish(call, stream);
  return {};
}

/// Claims pending entries from `first` on, until `count` are granted or found deleted, or it has looked at
/// ten times as many. Replies with the next cursor, the claimed entries and the deleted IDs.
void claimIdleEntries(Call& call, const store::Stream& stream, ConsumerSession& session, StreamId first,
                      std::size_t count, const ClaimOptions& options) {
  call.reply.array(3);
  const auto start = call.reply.mark();
  std::size_t attempts = attemptsPerEntry * count;
  std::size_t granted = 0;
  std::size_t deleted = 0;
  store::Scratch<ChunkedQueue<StreamId>> deletedIds(call.environment());
  store::StreamEntries::Finder entries(stream.entries());
  StreamId cursor;
  session.group().pending().forEachFrom(first, [&](const store::PendingEntry& pending) {
    if (attempts-- == 0 || granted + deleted == count) {
      cursor = pending.id;
      return false;
    }
    const Claim outcome = claim(call, session, entries, pending.id, options);
    if (outcome == Claim::Granted) ++granted;
    if (outcome == Claim::Deleted) {
      ++deleted;
      deletedIds->add(pending.id);
    }
    return true;
  });
  session.countChanges(granted + deleted);
  call.reply.arrayFrom(start, granted);
  call.reply.prepend(start, [&] { writeId(call.reply, cursor); });
  call.reply.array(deleted);
  deletedIds->forEach([&](StreamId id) { writeId(call.reply, id); });
}

Status xautoclaim(Call& call) {
  constexpr std::int64_t maxCount = maxInteger / 16;
  Arguments& args = call.args;
  const auto [key, group, consumer] = args.read<Key, Bytes, Bytes>();
  ClaimOptions options{args.readWith(store::parseInteger, errors::xautoclaimMinIdle), call.now()};
  const StreamId first = rangeStart(args, args.read<Bytes>());
  std::size_t count = 100;
  while (!args.done()) {
    if (args.accept("count", 1))
      count = args.readInteger(1, maxCount, errors::countOptionNotPositive);
    else if (args.accept("justid"))
      options.justId = true;
    else
      args.fail(errors::syntax);
  }
  if (args.failed()) return args.error();

  auto stream = call.db.write<store::Stream>(key);
  stream.countAsRead();
  if (!stream) return stream.error();
  if (!stream->group(group)) return errors::noSuchKeyOrGroup(call, key, group);
  // Passing over an entry takes a fraction of the work of claiming it.
  const std::size_t pending = stream->group(group)->pending().size();
  const std::size_t attempts = std::min(attemptsPerEntry * count, pending);
  if (call.isLong(workOfEntries(stream->entries(), std::min(count, pending)) + attempts / 4))
    return call.runAsJob();

  store::Scratch<ConsumerSession> session(call.environment(), *stream, group, consumer, options.deliveredAt);
  claimIdleEntries(call, *stream, *session, first, count, options);
  session->finish(call, stream);
  return {};
}

constexpr Command claimCommands[] = {
    {"xautoclaim", xautoclaim, Arity{-6}, Write | Fast, firstKey.usedTo(use::removeFrom),
     "key group consumer min-idle-time start [COUNT count] [JUSTID]",
     "Goes through a group's pending entries and hands the idle ones to a consumer."},
    {"xclaim", xclaim, Arity{-6}, Write | Fast, firstKey.usedTo(use::update),
     "key group consumer min-idle-time id [id ...] [IDLE ms] [TIME unix-time-milliseconds] "
     "[RETRYCOUNT count] [FORCE] [JUSTID] [LASTID last-id]",
     "Hands the named pending entries to a consumer if they have been idle long enough."},
};

}  // namespace

std::span<const Command> claimRows() { return claimCommands; }

}  // namespace dictum::commands::streams
