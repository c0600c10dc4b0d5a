// Passing pending entries from one consumer to another.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/streams/consumer_visit.hpp"
#include "commands/streams/errors.hpp"
#include "commands/streams/ids.hpp"
#include "commands/streams/replies.hpp"
#include "commands/streams/rows.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::commands::streams {

namespace {

struct ClaimTerms {
  store::Millis minIdle = 0;
  store::Millis deliveredAt = 0;
  /// The count of deliveries to set; if negative, it goes on from what it was.
  std::int64_t deliveries = -1;
  /// Also claims an entry that is not pending.
  bool force = false;
  /// Replies without the fields, which is no delivery.
  bool justId = false;
  /// The group moves on to here if it is behind.
  StreamId lastDelivered;
};

enum class Claim : std::uint8_t { Granted, Refused, Deleted };

/// Replies with the entry if the claim is granted. One that has left the stream stops being pending.
Claim claim(Call& call, ConsumerVisit& visit, StreamId id, const ClaimTerms& terms) {
  const auto entry = visit.stream().entries().find(id);
  if (!entry) {
    visit.discard(id);
    return Claim::Deleted;
  }
  const store::PendingEntry* pending = visit.group().pending().find(id);
  if (pending ? pending->idleAt(call.now()) < terms.minIdle : !terms.force) return Claim::Refused;

  std::int64_t deliveries = pending ? pending->deliveries : 1;
  if (!terms.justId) deliveries = store::countedOnceMore(deliveries);
  visit.take(id, terms.deliveredAt, terms.deliveries >= 0 ? terms.deliveries : deliveries);
  if (terms.justId)
    writeId(call.reply, id);
  else
    writeEntry(call.reply, *entry);
  return Claim::Granted;
}

/// A time of delivery in the future or before 1970 is taken for now, as the client's clock may be off.
void readClaimOptions(Call& call, ClaimTerms& terms) {
  Arguments& args = call.args;
  const store::Millis now = call.now();
  const auto plausible = [now](store::Millis time) { return time >= 0 && time <= now; };
  while (!args.done()) {
    if (args.accept("force")) {
      terms.force = true;
    } else if (args.accept("justid")) {
      terms.justId = true;
    } else if (args.accept("idle", 1)) {
      const store::Millis idle = args.readWith(store::parseInteger, errors::xclaimIdle);
      terms.deliveredAt = plausible(idle) ? now - idle : now;
    } else if (args.accept("time", 1)) {
      const store::Millis time = args.readWith(store::parseInteger, errors::xclaimTime);
      terms.deliveredAt = plausible(time) ? time : now;
    } else if (args.accept("retrycount", 1)) {
      terms.deliveries = args.readWith(store::parseInteger, errors::xclaimRetryCount);
    } else if (args.accept("lastid", 1)) {
      terms.lastDelivered = readId(args);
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

  ClaimTerms terms{args.readWith(store::parseInteger, errors::xclaimMinIdle), call.now()};
  const std::size_t firstId = args.position();
  while (parseId(args.peek())) args.take(1);
  const Words ids = args.request().words().subspan(firstId, args.position() - firstId);
  readClaimOptions(call, terms);
  if (args.failed()) return args.error();

  ConsumerVisit visit(call, stream, group, consumer);
  if (const store::ReadPosition& position = visit.group().position;
      terms.lastDelivered > position.lastDelivered)
    visit.moveGroup({terms.lastDelivered, position.entriesRead});
  const auto start = call.reply.mark();
  std::size_t granted = 0;
  for (const Bytes id : ids)
    if (claim(call, visit, *parseId(id), terms) == Claim::Granted) ++granted;
  return call.reply.arrayFrom(start, granted);
}

/// Claims pending entries from `first` on, until `count` are granted or found deleted, or it has looked at
/// ten times as many. Replies with where to go on, the granted ones and the deleted ones.
Status sweepPending(Call& call, ConsumerVisit& visit, StreamId first, std::size_t count,
                    const ClaimTerms& terms) {
  call.reply.array(3);
  const auto start = call.reply.mark();
  std::size_t granted = 0;
  std::vector<StreamId> deleted;
  const store::ConsumerGroup::Pending& pending = visit.group().pending();
  const store::PendingEntry* next = pending.ceiling(first);
  for (std::size_t looks = 10 * count; next && looks > 0 && granted + deleted.size() < count; --looks) {
    const StreamId id = next->id;
    const Claim outcome = claim(call, visit, id, terms);
    if (outcome == Claim::Granted) ++granted;
    if (outcome == Claim::Deleted) deleted.push_back(id);
    next = id.next() ? pending.ceiling(*id.next()) : nullptr;
  }
  call.reply.arrayFrom(start, granted);
  call.reply.prepend(start, [&] { writeId(call.reply, next ? next->id : StreamId::min()); });
  call.reply.array(deleted.size());
  for (const StreamId id : deleted) writeId(call.reply, id);
  return {};
}

Status xautoclaim(Call& call) {
  constexpr std::int64_t maxCount = maxInteger / 16;
  Arguments& args = call.args;
  const auto [key, group, consumer] = args.read<Key, Bytes, Bytes>();
  ClaimTerms terms{args.readWith(store::parseInteger, errors::xautoclaimMinIdle), call.now()};
  const StreamId first = rangeStart(args, args.read<Bytes>());
  std::size_t count = 100;
  while (!args.done()) {
    if (args.accept("count", 1))
      count = args.readInteger(1, maxCount, errors::countOptionNotPositive);
    else if (args.accept("justid"))
      terms.justId = true;
    else
      args.fail(errors::syntax);
  }
  if (args.failed()) return args.error();

  auto stream = call.db.write<store::Stream>(key);
  stream.countAsRead();
  if (!stream) return stream.error();
  if (!stream->group(group)) return errors::noSuchKeyOrGroup(call, key, group);
  ConsumerVisit visit(call, stream, group, consumer);
  return sweepPending(call, visit, first, count, terms);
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
