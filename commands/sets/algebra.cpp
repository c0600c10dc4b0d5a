// The commands that combine sets.

#include "store/types/set/algebra.hpp"

#include <cstddef>
#include <cstdint>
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
std::optional<std::vector<store::ReadHandle<Set>>> readOperands(Call& call, const Names& keys) {
  std::vector<store::ReadHandle<Set>> operands;
  operands.reserve(keys.size());
  for (const Key key : keys) {
    const auto set = call.db.read<Set>(key);
    if (!set) return std::nullopt;
    operands.push_back(set);
    call.pace();
  }
  return operands;
}

bool isLong(const Call& call, store::SetWork work) { return call.isLong(work.members, work.bytes); }

Status combine(Call& call, SetOperation operation) {
  if (call.isLong(call.args.remaining())) return call.runAsJob();
  const auto operands = readOperands(call, call.args.rest());
  if (!operands) return errors::wrongType;
  if (isLong(call, store::workOf(operation, *operands))) return call.runAsJob();

  call.promise(ReplyType::Set);
  const auto start = call.reply.mark();
  std::size_t size = 0;
  store::forEachIn(operation, *operands, call.environment(), [&](Name member) {
    call.reply.bulk(member.bytes);
    ++size;
  });
  return call.reply.prepend(start, [&] { call.reply.set(size); });
}

Status combineAndStore(Call& call, SetOperation operation, std::string_view event) {
  const auto key = call.args.read<Key>();
  if (call.isLong(call.args.remaining())) return call.runAsJob();
  const auto operands = readOperands(call, call.args.rest());
  if (!operands) return errors::wrongType;
  if (isLong(call, store::workOf(operation, *operands))) return call.runAsJob();

  store::Draft<Set> result(call.environment());
  store::fillWithResult(result, operation, *operands, call.environment());
  return storeAndCount(call, key, result, {store::EventClass::Set, event});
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

  if (call.isLong(keys.size())) return call.runAsJob();
  const auto operands = readOperands(call, keys);
  if (!operands) return errors::wrongType;
  if (limit == 0 && isLong(call, store::workOf(SetOperation::Intersection, *operands)))
    return call.runAsJob();

  call.promise(ReplyType::Integer);
  // A limit may be reached at once, however large the sets are.
  const auto size =
      store::countCommon(*operands, limit == 0 ? SIZE_MAX : static_cast<std::size_t>(limit),
                         call.environment(), [&](store::SetWork work) { return isLong(call, work); });
  if (!size) return call.runAsJob();
  return call.reply.integer(*size);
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
