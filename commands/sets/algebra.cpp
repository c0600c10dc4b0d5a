// The commands that combine sets.

#include "store/types/set/algebra.hpp"

#include <optional>
#include <vector>

#include "commands/collections/store_form.hpp"
#include "commands/core/call.hpp"
#include "commands/sets/rows.hpp"

namespace dictum::commands::sets {

namespace {

using store::Set;
using store::SetOperation;

/// Nothing if a key holds another type.
std::optional<std::vector<store::ReadHandle<Set>>> readOperands(store::Database& db, const Names& keys) {
  std::vector<store::ReadHandle<Set>> operands;
  operands.reserve(keys.size());
  for (const Key key : keys) {
    const auto set = db.read<Set>(key);
    if (!set) return std::nullopt;
    operands.push_back(set);
  }
  return operands;
}

Status combine(Call& call, SetOperation operation) {
  const auto operands = readOperands(call.db, call.args.rest());
  if (!operands) return errors::wrongType;

  const auto start = call.reply.mark();
  std::size_t size = 0;
  store::forEachIn(operation, *operands, call.environment(), [&](Bytes member) {
    call.reply.bulk(member);
    ++size;
    return true;
  });
  return call.reply.prepend(start, [&] { call.reply.set(size); });
}

Status combineAndStore(Call& call, SetOperation operation, std::string_view event) {
  const auto key = call.args.read<Key>();
  const auto operands = readOperands(call.db, call.args.rest());
  if (!operands) return errors::wrongType;

  storeResult(call.db, key, store::resultOf(operation, *operands, call.environment()),
              {store::EventClass::Set, event});
  return call.reply.integer(call.db.peek<Set>(key)->size());
}

Status sunion(Call& call) { return combine(call, SetOperation::Union); }

Status sinter(Call& call) { return combine(call, SetOperation::Intersection); }

Status sdiff(Call& call) { return combine(call, SetOperation::Difference); }

Status sunionstore(Call& call) { return combineAndStore(call, SetOperation::Union, "sunionstore"); }

Status sinterstore(Call& call) { return combineAndStore(call, SetOperation::Intersection, "sinterstore"); }

Status sdiffstore(Call& call) { return combineAndStore(call, SetOperation::Difference, "sdiffstore"); }

Status sintercard(Call& call) {
  const auto keyCount = call.args.readInteger(1, maxInteger, errors::keyCountNotPositive);
  if (std::cmp_greater(keyCount, call.args.remaining())) call.args.fail(errors::keyCountTooLarge);
  const Names keys = call.args.take(keyCount);
  std::int64_t limit = 0;
  while (call.args.accept("limit", 1)) limit = call.args.readInteger(0, maxInteger, errors::limitNegative);
  call.args.expectEnd();
  if (call.args.failed()) return call.args.error();

  const auto operands = readOperands(call.db, keys);
  if (!operands) return errors::wrongType;

  std::int64_t size = 0;
  store::forEachIn(SetOperation::Intersection, *operands, call.environment(),
                   [&](Bytes) { return ++size != limit; });
  return call.reply.integer(size);
}

constexpr Command algebraCommands[] = {
    {"sunion", sunion, Arity{-2}, ReadOnly, allKeys, "key [key ...]",
     "Lists the members that any of the sets has."},
    {"sinter", sinter, Arity{-2}, ReadOnly, allKeys, "key [key ...]",
     "Lists the members that all the sets have."},
    {"sdiff", sdiff, Arity{-2}, ReadOnly, allKeys, "key [key ...]",
     "Lists the members that only the first of the sets has."},
    {"sunionstore", sunionstore, Arity{-3}, Write | Grows, allKeys.usedTo(use::overwrite, use::read),
     "destination key [key ...]", "Makes a set of the members that any of the sets has."},
    {"sinterstore", sinterstore, Arity{-3}, Write | Grows, allKeys.usedTo(use::overwrite, use::read),
     "destination key [key ...]", "Makes a set of the members that all the sets have."},
    {"sdiffstore", sdiffstore, Arity{-3}, Write | Grows, allKeys.usedTo(use::overwrite, use::read),
     "destination key [key ...]", "Makes a set of the members that only the first of the sets has."},
    {"sintercard", sintercard, Arity{-3}, ReadOnly, noKeys.withCountAt(1),
     "numkeys key [key ...] [LIMIT limit]",
     "Counts the members that all the sets have, up to a limit if one is given."},
};

}  // namespace

std::span<const Command> algebraRows() { return algebraCommands; }

}  // namespace dictum::commands::sets
