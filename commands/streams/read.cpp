// XREAD and XREADGROUP: following several streams, and waiting for more.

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
};

ReadRequest parseRead(Arguments& args, store::Millis now, bool inGroup) {
  ReadRequest request;
  while (!args.failed() && !args.accept("streams", 1)) {
    if (args.accept("count", 1)) {
      const auto count = args.read<std::int64_t>();
      request.limit = count > 0 ? count : store::allEntries;
    } else if (args.accept("group", 2)) {
      if (!inGroup) args.fail(errors::xreadWithGroup);
      request.group = args.read<Bytes>();
      request.consumer = args.read<Bytes>();
    } else if (args.accept("block", 1)) {
      request.blocks = true;
      request.deadline = readTimeoutMillis(args, now);
    } else if (args.accept("noack")) {
      if (!inGroup) args.fail(errors::xreadWithNoAck);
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
    else if (args.accept("count") || args.accept("block"))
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
    if (id == ">" && !request.group) return errors::xreadUndelivered;
    if (id != "$" && id != ">" && !parseId(id)) return errors::invalidStreamId;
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
    const IdRange range = IdRange::after(*parseId(request.ids[at]));
    return writeEntries(call.reply, stream->entries(), range, request.limit) > 0;
  });
  if (served) return {};
  return request.blocks ? waitForEntries(call, request) : call.reply.nullArray();
}

/// Writes the entries that the group has not had yet, and returns how many.
std::size_t deliverNew(Call& call, ConsumerSession& session, const ReadRequest& request) {
  const Stream& stream = session.stream();
  store::ReadPosition position = session.group().position;
  const IdRange range = IdRange::after(position.lastDelivered);
  const std::size_t count = stream.entries().forEach(range, request.limit, [&](const StreamEntry& entry) {
    writeEntry(call.reply, entry);
    stream.advance(position, entry.id());
    if (!request.noAck) session.take(entry.id(), call.now(), 1);
  });
  if (count > 0) session.moveGroup(position);
  session.countChanges(count > 0 ? 1 : 0);
  return count;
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

Status xreadgroup(Call& call) {
  const ReadRequest request = parseRead(call.args, call.now(), true);
  if (call.args.failed()) return call.args.error();
  if (const Status checked = checkKeysAndIds(call, request); checked.failed()) return checked;

  const bool served = replyByKey(call.reply, request.keys, [&](std::size_t at) {
    auto stream = call.db.write<Stream>(request.keys[at]);
    ConsumerSession session(call, stream, *request.group, request.consumer);
    // The greatest ID, which nothing can follow, is another way to say `>`.
    const auto historyFrom = request.ids[at] == ">" ? std::nullopt : parseId(request.ids[at])->next();
    const auto start = call.reply.mark();
    const std::size_t count = historyFrom ? deliverHistory(call, session, *historyFrom, request.limit)
                                          : deliverNew(call, session, request);
    call.reply.arrayFrom(start, count);
    return historyFrom || count > 0;
  });
  if (served) return {};
  return request.blocks ? waitInGroup(call, request, *request.group) : call.reply.nullArray();
}

template <int From>
constexpr KeySpec streamKeySpecs[] = {{KeySpec::Search::Keyword, use::read, From, "STREAMS", -1, 1, 2}};

constexpr Command readCommands[] = {
    {"xread", xread, Arity{-4}, ReadOnly | Blocks, noKeys.withFinder(findStreamKeys, streamKeySpecs<1>),
     "[COUNT count] [BLOCK milliseconds] STREAMS key [key ...] id [id ...]",
     "Returns the entries that follow an ID in each of several streams, and may wait for some."},
    {"xreadgroup", xreadgroup, Arity{-7}, Write | Blocks,
     noKeys.withFinder(findStreamKeys, streamKeySpecs<4>).usedTo(use::read),
     "GROUP group consumer [COUNT count] [BLOCK milliseconds] [NOACK] STREAMS key [key ...] id [id ...]",
     "Gives a consumer entries that its group has not had, or its own pending ones, and may wait for some."},
};

}  // namespace

std::span<const Command> readRows() { return readCommands; }

}  // namespace dictum::commands::streams
