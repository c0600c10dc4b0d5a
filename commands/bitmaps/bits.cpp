// The commands that see a string as single bits.

#include "store/types/bitmap/bits.hpp"

#include <algorithm>
#include <optional>

#include "commands/bitmaps/errors.hpp"
#include "commands/bitmaps/events.hpp"
#include "commands/bitmaps/offset.hpp"
#include "commands/bitmaps/rows.hpp"
#include "commands/core/call.hpp"
#include "commands/strings/patching.hpp"
#include "commands/strings/string_range.hpp"
#include "store/types/string.hpp"

namespace dictum::commands::bitmaps {

namespace {

namespace bitmap = store::bitmap;
using store::String;

Status getbit(Call& call) {
  const auto key = call.args.read<Key>();
  const std::uint64_t offset = readOffset(call);
  if (call.args.failed()) return call.args.error();

  const auto string = call.db.read<String>(key);
  if (!string) return string.error();
  return call.reply.integer(bitmap::test(string->text(), offset));
}

Status setbit(Call& call) {
  const auto key = call.args.read<Key>();
  const std::uint64_t offset = readOffset(call);
  const bool bit = call.args.readInteger(0, 1, errors::notBit) == 1;
  if (call.args.failed()) return call.args.error();

  auto string = call.db.write<String>(key);
  if (!string) return string.error();

  const Bytes text = string->text();
  const bool old = bitmap::test(text, offset);
  const bool grows = offset / 8 >= text.size();
  const strings::Patch padding{offset / 8 + 1, {}};
  if (strings::isLongPatch(call, *string, padding)) return call.runAsJob();

  strings::commitPatch(call, *string, padding);
  if (bit != old) bitmap::flip(string->editedBytes(), offset);
  if (bit != old || grows) string.changed(setbitEvent);
  return call.reply.integer(old);
}

/// Reads `[BYTE|BIT]` as a number of bits.
std::size_t readUnit(Arguments& args) {
  if (args.done() || args.accept("byte")) return 8;
  if (!args.accept("bit")) args.fail(errors::syntax);
  return 1;
}

/// The bits from one index to another, both included, which count from the end if they are negative.
bitmap::Range bitsBetween(std::int64_t start, std::int64_t end, std::size_t unit, const String& string) {
  const auto [first, count] = strings::rangeOf(string.size() * 8 / unit, start, end);
  return {first * unit, (first + count) * unit};
}

/// Scanning bits is so quick that this many of them count as one element of a job.
constexpr std::uint64_t bitsPerElement = 16 << 10;
/// A job scans this many at a time.
constexpr std::uint64_t bitsAtOnce = 128 * bitsPerElement;

/// Takes the first bits off a range.
bitmap::Range takeFront(bitmap::Range& range, Call& call) {
  const bitmap::Range front{range.begin, std::min(range.end, range.begin + bitsAtOnce)};
  range.begin = front.end;
  call.pace(front.size() / bitsPerElement);
  return front;
}

Status bitcount(Call& call) {
  const auto key = call.args.read<Key>();
  if (call.args.remaining() == 1 || call.args.remaining() > 3) return errors::syntax;
  const std::int64_t start = call.args.done() ? 0 : call.args.read<std::int64_t>();
  const std::int64_t end = call.args.done() ? -1 : call.args.read<std::int64_t>();
  const std::size_t unit = readUnit(call.args);
  if (call.args.failed()) return call.args.error();

  const auto string = call.db.read<String>(key);
  if (!string) return string.error();
  if (strings::runsBackwardsFromEnd(start, end)) return call.reply.integer(0);
  bitmap::Range rest = bitsBetween(start, end, unit, *string);
  if (call.isLong(rest.size() / bitsPerElement)) return call.runAsJob();

  call.promise(ReplyType::Integer);
  std::uint64_t count = 0;
  while (!rest.empty()) count += bitmap::count(string->text(), takeFront(rest, call));
  return call.reply.integer(count);
}

Status bitpos(Call& call) {
  const auto key = call.args.read<Key>();
  const bool wanted = call.args.readInteger(0, 1, errors::bitposNeedsBit, errors::notInteger) == 1;
  if (call.args.remaining() > 3) return errors::syntax;

  const std::int64_t start = call.args.done() ? 0 : call.args.read<std::int64_t>();
  const bool openEnded = call.args.done();
  const auto end = store::parseInteger(openEnded ? "-1" : call.args.read<Bytes>());
  const std::size_t unit = readUnit(call.args);
  if (call.args.failed()) return call.args.error();
  if (!end) return errors::notInteger;

  const auto string = call.db.read<String>(key);
  if (!string) return string.error();
  if (!string->exists()) return call.reply.integer(wanted ? -1 : 0);
  call.promise(ReplyType::Integer);
  const bitmap::Range range = bitsBetween(start, *end, unit, *string);
  for (bitmap::Range rest = range; !rest.empty();) {
    if (const auto bit = bitmap::find(string->text(), takeFront(rest, call), wanted))
      return call.reply.integer(*bit);
    // The bit is often near the start, so only the length of the search tells.
    if (!rest.empty() && call.isLong((rest.begin - range.begin) / bitsPerElement)) return call.runAsJob();
  }
  // A range without an end runs on into the clear bits behind the string.
  if (!wanted && openEnded && !range.empty()) return call.reply.integer(range.end);
  return call.reply.integer(-1);
}

constexpr Command bitCommands[] = {
    {"getbit", getbit, Arity{3}, ReadOnly | Fast, firstKey, "key offset", "Returns one bit of a string."},
    {"setbit", setbit, Arity{4}, Write | Grows | Brief, firstKey, "key offset value",
     "Sets or clears one bit of a string, and returns what it was."},
    {"bitcount", bitcount, Arity{-2}, ReadOnly, firstKey, "key [start end [BYTE|BIT]]",
     "Counts the bits that are set in a string, or in a part of it."},
    {"bitpos", bitpos, Arity{-3}, ReadOnly, firstKey, "key bit [start [end [BYTE|BIT]]]",
     "Returns the offset of the first bit that is set, or clear."},
};

}  // namespace

std::span<const Command> bitRows() { return bitCommands; }

}  // namespace dictum::commands::bitmaps
