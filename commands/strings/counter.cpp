// The commands that take a string for a number.

#include <cmath>

#include "commands/core/call.hpp"
#include "commands/strings/errors.hpp"
#include "commands/strings/events.hpp"
#include "commands/strings/rows.hpp"
#include "store/types/string.hpp"

namespace dictum::commands::strings {

namespace {

using store::String;

Status add(Call& call, Key key, std::int64_t step) {
  auto string = call.db.write<String>(key);
  if (!string) return string.error();

  const auto old = store::parseInteger(string->textIfExists().value_or("0"));
  if (!old) return errors::notInteger;
  const auto sum = store::checkedAdd(*old, step);
  if (!sum) return errors::overflow;

  string->set(store::IntegerText(*sum).view());
  string.changed(incrbyEvent);
  return call.reply.integer(*sum);
}

Status incr(Call& call) { return add(call, call.args.read<Key>(), 1); }

Status decr(Call& call) { return add(call, call.args.read<Key>(), -1); }

Status incrby(Call& call) {
  const auto [key, step] = call.args.read<Key, std::int64_t>();
  if (call.args.failed()) return call.args.error();
  return add(call, key, step);
}

Status decrby(Call& call) {
  const auto [key, step] = call.args.read<Key, std::int64_t>();
  if (call.args.failed()) return call.args.error();
  if (step == minInteger) return errors::decrementOverflows;
  return add(call, key, -step);
}

Status incrbyfloat(Call& call) {
  const auto [key, step] = call.args.read<Key, long double>();
  auto string = call.db.write<String>(key);
  if (!string) return string.error();

  const auto old = store::parseLongDouble(string->textIfExists().value_or("0"));
  if (!old || call.args.failed()) return errors::notFloat;
  if (!std::isfinite(*old + step)) return errors::notFinite;

  const std::string sum = store::decimalText(*old + step);
  string->set(sum);
  string.changed(incrbyfloatEvent);
  // Another machine's long double might round differently.
  call.replicateAs("SET", key, sum, "KEEPTTL");
  return call.reply.bulk(sum);
}

constexpr Command counterCommands[] = {
    {"incr", incr, Arity{2}, Write | Grows | Fast, firstKey, "key",
     "Adds one to an integer; a missing key counts as 0."},
    {"decr", decr, Arity{2}, Write | Grows | Fast, firstKey, "key",
     "Takes one from an integer; a missing key counts as 0."},
    {"incrby", incrby, Arity{3}, Write | Grows | Fast, firstKey, "key increment", "Adds to an integer."},
    {"decrby", decrby, Arity{3}, Write | Grows | Fast, firstKey, "key decrement",
     "Subtracts from an integer."},
    {"incrbyfloat", incrbyfloat, Arity{3}, Write | Grows | Fast, firstKey, "key increment",
     "Adds to a number that may have a fraction."},
};

}  // namespace

std::span<const Command> counterRows() { return counterCommands; }

}  // namespace dictum::commands::strings
