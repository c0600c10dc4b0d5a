// XREAD and XREADGROUP: following several streams, and waiting for more.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "commands/core/call.hpp"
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

/// The work of CLAIM, which passes over the pending entries that have left the stream.
std::size_t workOfClaims(const Stream& stream, const store::ConsumerGroup& group, std::size_t limit) {
  const store::ConsumerGroup::Pending& pending = group.pending();
  if (pending.empty()) return 0;
  const bool mayHaveLeft = pending.front().id <= stream.history().maxDeletedId ||
                           pending.front().id < stream.firstId() || stream.entries().empty();
  return workOfEntries(stream.entries(), std::min(limit, pending.size())) +
         (mayHaveLeft || !group.claimOrder() ? pending.size() : 0);
}

/// The work of XREADGROUP on one stream: for the history after an ID, or else for new entries.
std::size_t workInGroup(const Call& call, const ReadRequest& request, const Stream& stream,
                        const store::ConsumerGroup& group, std::optional<StreamId> after) {
  if (after && *after != StreamId::max()) {
    const store::Consumer* consumer = group.consumer(request.consumer);
    return consumer ? workOfEntries(stream.entries(), std::min(request.limit, consumer->pending().size()))
                    : 0;
  }
  return workOfRange(call, stream.entries(), IdRange::after(group.position.lastDelivered), request.limit) +
         (request.minIdle ? workOfClaims(stream, group, request.limit) : 0);
}

/// Finds what is wrong with the ID for one stream, which is not a plain one.
Status checkSpecialId(const ReadRequest& request, Bytes id) {
  if (id == "$") return request.group ? errors::xreadgroupFromEnd : Status();
  if (id == "+") return request.group ? errors::xreadgroupFromLast : Status();
  if (id == ">") return request.group ? Status() : errors::xreadUndelivered;
  return errors::invalidStreamId;
}

/// Finds what is wrong with any key or ID before the first stream is read, and estimates the `work`.
Status checkKeysAndIds(Call& call, const ReadRequest& request, std::size_t& work) {
  for (std::size_t at = 0; at < request.keys.size(); ++at) {
    const auto stream = call.db.read<Stream>(request.keys[at]);
    if (!stream) return stream.error();
    const store::ConsumerGroup* group = request.group ? stream->group(*request.group) : nullptr;
    if (request.group && !group)
      return errors::noSuchKeyOrGroup(call, stream->key(), *request.group,
                                      " in XREADGROUP with GROUP option");
    const Bytes text = request.ids[at];
    const auto id = text == ">" ? std::nullopt : parseId(text);
    if (const Status checked = id ? Status() : checkSpecialId(request, text); checked.failed())
      return checked;
    if (group)
      work += workInGroup(call, request, *stream, *group, id);
    else if (id)
      work += workOfRange(call, stream->entries(), IdRange::after(*id), request.limit);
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
  std::size_t work = 0;
  if (const Status checked = checkKeysAndIds(call, request, work); checked.failed()) return checked;
  if (call.isLong(work)) return call.runAsJob();

  const bool served = replyByKey(call.reply, request.keys, [&](std::size_t at) {
    if (request.ids[at] == "$") return false;
    const auto stream = call.db.peek<Stream>(request.keys[at]);
    if (request.ids[at] == "+") {
      const auto last = stream->entries().last();
      return last && writeEntries(call.reply, stream->entries(), {last->id()}, 1) > 0;
    }
    const IdRange range = IdRange::after(*parseId(request.ids[at]));
    // Without any entry, the reply would be a null.
    if (call.pacer().inJob() && stream->entries().forEach(range, 1, [](const StreamEntry&) {}) > 0)
      call.promise(ReplyType::Map);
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

/// Claims and writes the pending entries that have been idle long enough, and returns how many. If it meets
/// one that has not, it lowers `nextDue` to the time that this lacks.
std::size_t deliverIdle(Call& call, const Stream& stream, ConsumerSession& session,
                        const ReadRequest& request, store::Millis& nextDue) {
  std::size_t claimed = 0;
  store::StreamEntries::Finder entries(stream.entries());
  session.claimOrder(call.pacer())
      .slots()
      .forEachFrom(StreamId::min(), [&](const store::ClaimOrder::Slot& slot) {
        call.pace();
        const auto entry = entries.find(slot.id);
        if (!entry) return true;
        const store::PendingEntry& pending = *session.group().pending().find(slot.id);
        const store::Millis idle = pending.idleAt(call.now());
        if (idle < *request.minIdle) {
          nextDue = std::min(nextDue, *request.minIdle - idle);
          return false;
        }
        writeClaimedEntry(call.reply, *entry, idle, pending.deliveries);
        session.take(slot.id, store::saturatingIncrement(pending.deliveries));
        return ++claimed < request.limit;
      });
  return claimed;
}

/// Writes the entries that CLAIM takes, then those that the group has not had yet, and returns how many.
std::size_t deliverNew(Call& call, const Stream& stream, ConsumerSession& session, const ReadRequest& request,
                       store::Millis& nextDue) {
  const std::size_t claimed = request.minIdle ? deliverIdle(call, stream, session, request, nextDue) : 0;
  store::ReadPosition position = session.group().position;
  const IdRange range = IdRange::after(position.lastDelivered);
  const std::size_t fresh =
      stream.entries().forEach(range, request.limit - claimed, [&](const StreamEntry& entry) {
        if (request.minIdle)
          writeClaimedEntry(call.reply, entry, 0, 0);
        else
          writeEntry(call.reply, entry);
        stream.advance(position, entry.id());
        if (!request.noAck) session.take(entry.id(), 1);
      });
  if (fresh > 0) session.moveGroup(position);
  session.countChanges(claimed + fresh > 0 ? 1 : 0);
  return claimed + fresh;
}

/// Writes the consumer's pending entries from `first` on, and returns how many. A deleted one has no fields.
std::size_t deliverHistory(Call& call, const Stream& stream, ConsumerSession& session, StreamId first,
                           std::size_t limit) {
  if (!session.consumer()) return 0;
  std::size_t count = 0;
  store::StreamEntries::Finder entries(stream.entries());
  session.consumer()->pending().forEachFrom(first, [&](StreamId id) {
    if (const auto entry = entries.find(id)) {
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
Status waitToClaim(Call& call, const ReadRequest& request, store::Millis minIdle, store::Millis nextDue) {
  // An entry that is delivered during the wait is not due before `minIdle` from now. With CLAIM 0 it is due
  // at once, but then the XADD of it wakes this request anyway.
  constexpr store::Millis longestSleep = 60'000;
  const store::Millis sleep = std::min({minIdle == 0 ? longestSleep : minIdle, nextDue, longestSleep});
  return call.block({.keys = request.keys,
                     .type = store::Type::Stream,
                     .deadline = request.deadline,
                     .endsWithKey = true,
                     .retryAt = call.now() + sleep});
}

bool namesAKeyTwice(const Names& keys) {
  std::vector<Bytes> names(keys.words().begin(), keys.words().end());
  std::ranges::sort(names);
  return std::ranges::adjacent_find(names) != names.end();
}

Status xreadgroup(Call& call) {
  ReadRequest request = parseRead(call.args, call.now(), true);
  if (call.args.failed()) return call.args.error();
  std::size_t work = 0;
  if (const Status checked = checkKeysAndIds(call, request, work); checked.failed()) return checked;
  // A job changes no stream until it has read them all, but the second read of a key must see the first.
  if (call.isLong(work) && !namesAKeyTwice(request.keys)) return call.runAsJob();

  store::Scratch<std::vector<ConsumerSession>> sessions(call.environment());
  store::Millis nextDue = maxInteger;
  const bool served = replyByKey(call.reply, request.keys, [&](std::size_t at) {
    auto stream = call.db.write<Stream>(request.keys[at]);
    std::optional<ConsumerSession> inlineSession;
    ConsumerSession& session =
        call.pacer().inJob() ? sessions->emplace_back(*stream, *request.group, request.consumer, call.now())
                             : inlineSession.emplace(*stream, *request.group, request.consumer, call.now());
    // The greatest ID, which nothing can follow, is another way to say `>`.
    const auto historyFrom = request.ids[at] == ">" ? std::nullopt : parseId(request.ids[at])->next();
    // As in Redis, CLAIM no longer applies once a key has been read for its history.
    if (historyFrom) request.minIdle.reset();
    const auto start = call.reply.mark();
    const std::size_t count = historyFrom
                                  ? deliverHistory(call, *stream, session, *historyFrom, request.limit)
                                  : deliverNew(call, *stream, session, request, nextDue);
    call.reply.arrayFrom(start, count);
    session.prepareEffects(call, *stream);
    if (inlineSession) session.apply(call, stream);
    return historyFrom || count > 0;
  });
  call.commit();
  for (std::size_t at = 0; at < sessions->size(); ++at) {
    auto stream = call.db.writeWithoutAccess<Stream>(request.keys[at]);
    (*sessions)[at].apply(call, stream);
  }

  if (served) return {};
  if (!request.blocks) return call.reply.nullArray();
  return request.minIdle ? waitToClaim(call, request, *request.minIdle, nextDue)
                         : waitInGroup(call, request, *request.group);
}

template <int From>
constexpr KeySpec streamKeySpecs[] = {{KeySpec::Search::Keyword, use::read, From, "STREAMS", -1, 1, 2}};

constexpr Command readCommands[] = {
    {"xread", xread, Arity{-4}, ReadOnly | Blocks, noKeys.withFinder(findStreamKeys, streamKeySpecs<1>),
     "[COUNT count] [BLOCK milliseconds] STREAMS key [key ...] id [id ...]",
     "Returns the entries that follow an ID in each of several streams, and may wait for some."},
    {"xreadgroup", xreadgroup, Arity{-7}, Write | Blocks | WritesReadKeys,
     noKeys.withFinder(findStreamKeys, streamKeySpecs<4>).usedTo(use::read),
     "GROUP group consumer [COUNT count] [BLOCK milliseconds] [CLAIM min-idle-time] [NOACK] "
     "STREAMS key [key ...] id [id ...]",
     "Gives a consumer entries that its group has not had, or its own pending ones, and may wait for some."},
};

}  // namespace

std::span<const Command> readRows() { return readCommands; }

}  // namespace dictum::commands::streams
