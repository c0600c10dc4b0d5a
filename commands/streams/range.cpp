// XLEN, XRANGE and XREVRANGE.

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "commands/core/call.hpp"
#include "commands/streams/ids.hpp"
#include "commands/streams/replies.hpp"
#include "commands/streams/rows.hpp"
#include "commands/streams/work.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::commands::streams {

namespace {

Status xlen(Call& call) {
  const auto stream = call.db.read<store::Stream>(call.args.read<Key>());
  if (!stream) return stream.error();
  return call.reply.integer(stream->entries().size());
}

template <bool Reversed>
Status xrange(Call& call) {
  Arguments& args = call.args;
  const auto [key, from, to] = args.read<Key, Bytes, Bytes>();
  const IdRange range{rangeStart(args, Reversed ? to : from), rangeEnd(args, Reversed ? from : to)};
  std::size_t limit = store::allEntries;
  while (args.accept("count", 1)) limit = std::max<std::int64_t>(args.read<std::int64_t>(), 0);
  args.expectEnd();
  if (args.failed()) return args.error();

  const auto stream = call.db.read<store::Stream>(key);
  if (!stream) return stream.error();
  if (limit == 0 && stream->exists()) return call.reply.nullArray();
  const store::StreamEntries& entries = stream->entries();
  if (call.isLong(workOfRange(call, entries, range, limit))) return call.runAsJob();

  call.promise(ReplyType::Array);
  const auto start = call.reply.mark();
  const auto write = [&](const store::StreamEntry& entry) { writeEntry(call.reply, entry); };
  return call.reply.arrayFrom(
      start, Reversed ? entries.forEachReversed(range, limit, write) : entries.forEach(range, limit, write));
}

constexpr Command rangeCommands[] = {
    {"xlen", xlen, Arity{2}, ReadOnly | Fast, firstKey.usedTo(use::inspect), "key",
     "Counts the entries of a stream."},
    {"xrange", xrange<false>, Arity{-4}, ReadOnly, firstKey, "key start end [COUNT count]",
     "Returns the entries between two IDs, oldest first."},
    {"xrevrange", xrange<true>, Arity{-4}, ReadOnly, firstKey, "key end start [COUNT count]",
     "Returns the entries between two IDs, newest first."},
};

}  // namespace

std::span<const Command> rangeRows() { return rangeCommands; }

}  // namespace dictum::commands::streams
