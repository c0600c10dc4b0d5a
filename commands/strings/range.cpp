// The commands that read or change a part of a string.

#include <utility>

#include "commands/core/call.hpp"
#include "commands/strings/errors.hpp"
#include "commands/strings/patching.hpp"
#include "commands/strings/rows.hpp"
#include "commands/strings/string_range.hpp"
#include "store/types/string.hpp"

namespace dictum::commands::strings {

namespace {

using store::String;

constexpr store::Event appendEvent{store::EventClass::String, "append"};
constexpr store::Event setrangeEvent{store::EventClass::String, "setrange"};

bool tooLong(const Call& call, std::size_t size) {
  return std::cmp_greater(size, call.environment().limits.protoMaxBulkLen);
}

Status length(Call& call) {
  const auto string = call.db.read<String>(call.args.read<Key>());
  if (!string) return string.error();
  return call.reply.integer(string->size());
}

Status append(Call& call) {
  const auto [key, tail] = call.args.read<Key, Bytes>();
  auto string = call.db.write<String>(key);
  if (!string) return string.error();
  const Patch patch{string->size(), tail};
  if (tooLong(call, patch.end())) return errors::stringTooLong;

  if (string->exists()) {
    if (isLongPatch(call, *string, patch)) return call.runAsJob();
    commitPatch(call, *string, patch);
  } else {
    call.commit();
    string->set(tail);
  }
  string.changed(appendEvent);
  return call.reply.integer(patch.end());
}

Status getrange(Call& call) {
  const auto [key, start, end] = call.args.read<Key, std::int64_t, std::int64_t>();
  if (call.args.failed()) return call.args.error();

  const auto string = call.db.read<String>(key);
  if (!string) return string.error();

  if (runsBackwardsFromEnd(start, end)) return call.reply.bulk("");
  const auto [first, count] = rangeOf(string->size(), start, end);
  const Bytes part = string->text().substr(first, count);
  if (count >= store::SharedBytes::smallest && call.sendInPlace(*string->entry(), part)) return {};
  if (call.isLong(0, count)) return call.runAsJob();
  return call.replyWithLongText(part);
}

Status setrange(Call& call) {
  const auto key = call.args.read<Key>();
  const std::size_t offset =
      call.args.readInteger(0, maxInteger, errors::offsetOutOfRange, errors::notInteger);
  const Patch patch{offset, call.args.read<Bytes>()};
  if (call.args.failed()) return call.args.error();

  auto string = call.db.write<String>(key);
  if (!string) return string.error();
  if (patch.bytes.empty()) return call.reply.integer(string->size());
  if (tooLong(call, patch.end())) return errors::stringTooLong;
  if (isLongPatch(call, *string, patch)) return call.runAsJob();

  commitPatch(call, *string, patch);
  string.changed(setrangeEvent);
  return call.reply.integer(string->size());
}

constexpr Command rangeCommands[] = {
    {"strlen", length, Arity{2}, ReadOnly | Fast, firstKey.usedTo(use::inspect), "key",
     "Returns a string's length in bytes."},
    {"append", append, Arity{3}, Write | Grows | Fast, firstKey.usedTo(use::insert), "key value",
     "Adds bytes to the end of a string."},
    {"getrange", getrange, Arity{4}, ReadOnly, firstKey, "key start end",
     "Returns the bytes from one index to another."},
    {"substr", getrange, Arity{4}, ReadOnly, firstKey, "key start end", "An older name for GETRANGE."},
    {"setrange", setrange, Arity{4}, Write | Grows, firstKey.usedTo(use::update), "key offset value",
     "Overwrites bytes from an offset on, padding with zeros up to it."},
};

}  // namespace

std::span<const Command> rangeRows() { return rangeCommands; }

}  // namespace dictum::commands::strings
