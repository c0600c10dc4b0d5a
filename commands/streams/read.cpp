// XREAD and XREADGROUP: following several streams, and waiting for more.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/streams/consumer_session.hpp"
#include "commands/streams/errors.hpp"
#include "commands/streams/ids.hpp"
#include "commands/streams/replies.hpp"
#include "commands/streams/rows.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::commands::streams {

namespace {

using store::Stream;
using store::StreamEntry;

struct ReadRequest {
  Names keys;
  /// One for each key.
  Words ids;
  std::size_t limit = store::allEntries;
  bool blocks = false;
  store::Deadline deadline;
  std::optional<Bytes> group;
  Bytes consumer;
  bool noAck = false;
  /// CLAIM: pending entries that have been idle this long are delivered before new ones.
  std::optional<store::Millis> minIdle;
};

ReadRequest parseRead(Arguments& args, store::Millis now, bool inGroup) {
  ReadRequest request;
  const auto requireGroupRead = [&](Error refusal) {
    if (!inGroup) args.fail(refusal);
  };
  while (!args.failed() && !args.accept("streams", 1)) {
    if (args.accept("count", 1)) {
      const auto count = args.read<std::int64_t>();
      request.limit = count > 0 ? count : store::allEntries;
    } else if (args.accept("group", 2)) {
      requireGroupRead(errors::xreadWithGroup);
      request.group = args.read<Bytes>();
      request.consumer = args.read<Bytes>();
    } else if (args.accept("block", 1)) {
      request.blocks = true;
      request.deadline = readTimeoutMillis(args, now);
    } else if (args.accept("claim", 1)) {
      requireGroupRead(errors::xreadWithClaim);
      request.minIdle = args.readInteger(0, maxInteger, errors::xreadgroupMinIdleNegative,
                                         errors::xreadgroupMinIdleMalformed);
    } else if (args.accept("noack")) {
      requireGroupRead(errors::xreadWithNoAck);
      request.noAck = true;
    } else {
      args.fail(errors::syntax);
    }
  }
  if (args.remaining() % 2 != 0) args.fail(inGroup ? errors::xreadgroupUnbalanced : errors::xreadUnbalanced);
  if (inGroup && !request.group) args.fail(errors::xreadgroupWithoutGroup);
  request.keys = args.take(args.remaining() / 2);
  request.ids = args.rest().words();
  return request;
}

/// The keys are the first half of what follows STREAMS, which may also be the name of a group or consumer.
void findStreamKeys(Words words, std::vector<std::size_t>& positions) {
  Arguments args(Names(words), 1);
  while (!args.done() && !args.accept("streams")) {
    if (args.accept("group"))
      args.take(2);
    else if (args.accept("count") || args.accept("block") || args.accept("claim"))
      args.take(1);
    else if (!args.accept("noack"))
      return;
  }
  if (args.remaining() % 2 != 0) return;
  for (std::size_t at = 0; at < args.remaining() / 2; ++at) positions.push_back(args.position() + at);
}

/// Finds what is wrong with any key or ID before the first stream is read.
Status checkKeysAndIds(Call& call, const ReadRequest& request) {
  for (std::size_t at = 0; at < request.keys.size(); ++at) {
    const auto stream = call.db.read<Stream>(request.keys[at]);
    if (!stream) return stream.error();
    if (request.group && !stream->group(*request.group))
      return errors::noSuchKeyOrGroup(call, stream->key(), *request.group,
                                      " in XREADGROUP with GROUP option");
    const Bytes id = request.ids[at];
    if (id == "$" && request.group) return errors::xreadgroupFromEnd;
    if (id == "+" && request.group) return errors::xreadgroupFromLast;
    if (id == ">" && !request.group) return errors::xreadUndelivered;
    if (id != "$" && id != "+" && id != ">" && !parseId(id)) return errors::invalidStreamId;
  }
  return {};
}

/// Replies with each key for which `serve`, given its index, writes entries and returns true. Returns false,
/// having written nothing, if there is no such key.
bool replyByKey(protocol::Reply& reply, const Names& keys, std::predicate<std::size_t> auto serve) {
  // This is the one map that RESP2 nests as pairs.
  const bool asPairs = reply.version() == protocol::Version::Resp2;
  const auto start = reply.mark();
  std::size_t served = 0;
  for (std::size_t at = 0; at < keys.size(); ++at) {
    const auto keyStart = reply.mark();
    if (asPairs) reply.array(2);
    reply.bulk(keys[at].bytes);
    if (serve(at))
      ++served;
    else
      reply.discardFrom(keyStart);
  }
  if (served > 0) reply.prepend(start, [&] { asPairs ? reply.array(served) : reply.map(served); });
  return served > 0;
}

/// `$` means the end of a stream as it is now, not as it will be when the request runs again.
Status waitForEntries(Call& call, const ReadRequest& request) {
  const Words original = call.args.request().words();
  std::vector<Bytes> retry(original.begin(), original.end());
  std::vector<IdText> ends;
  ends.reserve(request.ids.size());
  for (std::size_t at = 0; at < request.ids.size(); ++at) {
    if (request.ids[at] != "$") continue;
    const StreamId end = call.db.peek<Stream>(request.keys[at])->history().lastId;
    retry[retry.size() - request.ids.size() + at] = ends.emplace_back(end).view();
  }
  return call.block(
      {.keys = request.keys, .type = store::Type::Stream, .deadline = request.deadline, .retry = retry});
}

Status xread(Call& call) {
  const ReadRequest request = parseRead(call.args, call.now(), false);
  if (call.args.failed()) return call.args.error();
  if (const Status checked = checkKeysAndIds(call, request); checked.failed()) return checked;

  const bool served = replyByKey(call.reply, request.keys, [&](std::size_t at) {
    if (request.ids[at] == "$") return false;
    const auto stream = call.db.peek<Stream>(request.keys[at]);
    if (request.ids[at] == "+") {
      const auto last = stream->entries().last();
      return last && writeEntries(call.reply, stream->entries(), {last->id()}, 1) > 0;
    }
    const IdRange range = IdRange::after(*parseId(request.ids[at]));
    return writeEntries(call.reply, stream->entries(), range, request.limit) > 0;
  });
  if (served) return {};
  return request.blocks ? waitForEntries(call, request) : call.reply.nullArray();
}

/// With CLAIM, an entry comes with its idle time and its number of earlier deliveries.
void writeClaimedEntry(protocol::Reply& reply, const StreamEntry& entry, store::Millis idle,
                       std::int64_t deliveries) {
  writeEntry(reply, entry, 2);
  reply.integer(idle);
  reply.integer(deliveries);
}

/// Visits a group's pending entries in its claim order while `visit` returns true, except deleted ones.
void forEachClaimable(const Stream& stream, const store::ConsumerGroup& group, auto visit) {
  group.claimOrder()->slots().forEachFrom(StreamId::min(), [&](const store::ClaimOrder::Slot& slot) {
    const auto entry = stream.entries().find(slot.id);
    return !entry || visit(*group.pending().find(slot.id), *entry);
  });
}

/// Claims and writes the pending entries that have been idle long enough, and returns how many.
std::size_t deliverIdle(Call& call, ConsumerSession& session, store::Millis minIdle, std::size_t limit) {
  session.keepClaimOrder();
  std::vector<store::PendingEntry> claimed;
  forEachClaimable(session.stream(), session.group(),
                   [&](const store::PendingEntry& pending, const StreamEntry& entry) {
                     if (pending.idleAt(call.now()) < minIdle) return false;
                     writeClaimedEntry(call.reply, entry, pending.idleAt(call.now()), pending.deliveries);
                     claimed.push_back(pending);
                     return claimed.size() < limit;
                   });
  for (const store::PendingEntry& pending : claimed)
    session.take(pending.id, call.now(), store::saturatingIncrement(pending.deliveries));
  return claimed.size();
}

/// Writes the entries that CLAIM takes, then those that the group has not had yet, and returns how many.
std::size_t deliverNew(Call& call, ConsumerSession& session, const ReadRequest& request) {
  const std::size_t claimed =
      request.minIdle ? deliverIdle(call, session, *request.minIdle, request.limit) : 0;
  const Stream& stream = session.stream();
  store::ReadPosition position = session.group().position;
  const IdRange range = IdRange::after(position.lastDelivered);
  const std::size_t fresh =
      stream.entries().forEach(range, request.limit - claimed, [&](const StreamEntry& entry) {
        if (request.minIdle)
          writeClaimedEntry(call.reply, entry, 0, 0);
        else
          writeEntry(call.reply, entry);
        stream.advance(position, entry.id());
        if (!request.noAck) session.take(entry.id(), call.now(), 1);
      });
  if (fresh > 0) session.moveGroup(position);
  session.countChanges(claimed + fresh > 0 ? 1 : 0);
  return claimed + fresh;
}

/// Writes the consumer's pending entries from `first` on, and returns how many. A deleted one has no fields.
std::size_t deliverHistory(Call& call, ConsumerSession& session, StreamId first, std::size_t limit) {
  std::size_t count = 0;
  session.consumer().pending().forEachFrom(first, [&](StreamId id) {
    if (const auto entry = session.stream().entries().find(id)) {
      writeEntry(call.reply, *entry);
      session.redeliver(id);
    } else {
      call.reply.array(2);
      writeId(call.reply, id);
      call.reply.nullArray();
    }
    return ++count < limit;
  });
  return count;
}

/// An entry goes to only one consumer, so the other requests that wait in its group need not run again.
Status waitInGroup(Call& call, const ReadRequest& request, Bytes groupName) {
  const auto hasReadAll = [&database = call.db, name = std::string(groupName)](Key key) {
    const auto stream = database.peek<Stream>(key);
    const store::ConsumerGroup* group = stream ? stream->group(name) : nullptr;
    return group != nullptr && group->position.lastDelivered >= stream->history().lastId;
  };
  return call.block({.keys = request.keys,
                     .type = store::Type::Stream,
                     .deadline = request.deadline,
                     .endsWithKey = true,
                     .stillHasNothing = hasReadAll});
}

/// Waits for new entries, and also for the time when a pending one has been idle long enough.
Status waitToClaim(Call& call, const ReadRequest& request, store::Millis minIdle) {
  // An entry that is delivered during the wait is not due before `minIdle` from now. With CLAIM 0 it is due
  // at once, but then the XADD of it wakes this request anyway.
  constexpr store::Millis longestSleep = 60'000;
  store::Millis sleep = minIdle == 0 ? longestSleep : std::min(minIdle, longestSleep);
  for (const Key key : request.keys) {
    const auto stream = call.db.peek<Stream>(key);
    forEachClaimable(*stream, *stream->group(*request.group),
                     [&](const store::PendingEntry& pending, const StreamEntry&) {
                       sleep = std::min(sleep, minIdle - pending.idleAt(call.now()));
                       return false;
                     });
  }
  return call.block({.keys = request.keys,
                     .type = store::Type::Stream,
                     .deadline = request.deadline,
                     .endsWithKey = true,
                     .retryAt = call.now() + sleep});
}

Status xreadgroup(Call& call) {
  ReadRequest request = parseRead(call.args, call.now(), true);
  if (call.args.failed()) return call.args.error();
  if (const Status checked = checkKeysAndIds(call, request); checked.failed()) return checked;

  const bool served = replyByKey(call.reply, request.keys, [&](std::size_t at) {
    auto stream = call.db.write<Stream>(request.keys[at]);
    ConsumerSession session(call, stream, *request.group, request.consumer);
    // The greatest ID, which nothing can follow, is another way to say `>`.
    const auto historyFrom = request.ids[at] == ">" ? std::nullopt : parseId(request.ids[at])->next();
    // As in Redis, CLAIM no longer applies once a key has been read for its history.
    if (historyFrom) request.minIdle.reset();
    const auto start = call.reply.mark();
    const std::size_t count = historyFrom ? deliverHistory(call, session, *historyFrom, request.limit)
                                          : deliverNew(call, session, request);
    call.reply.arrayFrom(start, count);
    return historyFrom || count > 0;
  });
  if (served) return {};
  if (!request.blocks) return call.reply.nullArray();
  return request.minIdle ? waitToClaim(call, request, *request.minIdle)
                         : waitInGroup(call, request, *request.group);
}

template <int From>
constexpr KeySpec streamKeySpecs[] = {{KeySpec::Search::Keyword, use::read, From, "STREAMS", -1, 1, 2}};

constexpr Command readCommands[] = {
    {"xread", xread, Arity{-4}, ReadOnly | Blocks, noKeys.withFinder(findStreamKeys, streamKeySpecs<1>),
     "[COUNT count] [BLOCK milliseconds] STREAMS key [key ...] id [id ...]",
     "Returns the entries that follow an ID in each of several streams, and may wait for some."},
    {"xreadgroup", xreadgroup, Arity{-7}, Write | Blocks,
     noKeys.withFinder(findStreamKeys, streamKeySpecs<4>).usedTo(use::read),
     "GROUP group consumer [COUNT count] [BLOCK milliseconds] [CLAIM min-idle-time] [NOACK] "
     "STREAMS key [key ...] id [id ...]",
     "Gives a consumer entries that its group has not had, or its own pending ones, and may wait for some."},
};

}  // namespace

std::span<const Command> readRows() { return readCommands; }

}  // namespace dictum::commands::streams
