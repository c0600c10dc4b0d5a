// The commands that count distinct elements.

#include "commands/core/call.hpp"
#include "commands/hyperloglog/check.hpp"
#include "commands/hyperloglog/rows.hpp"
#include "store/types/hyperloglog/hyperloglog.hpp"
#include "store/types/hyperloglog/kernels.hpp"

namespace dictum::commands::hyperloglog {

namespace {

using store::HyperLogLog;

constexpr store::Event pfaddEvent{store::EventClass::String, "pfadd"};

struct Union {
  alignas(64) store::hll::Registers registers{};
  bool anyDense = false;
};

/// Merging one HyperLogLog takes about as long as this many elements of a job.
constexpr std::size_t elementsPerMerge = 4;

Status unite(Call& call, Names keys, Union& result) {
  for (const Key key : keys) {
    call.pace(elementsPerMerge);
    const auto counter = call.db.read<HyperLogLog>(key);
    if (const Status status = checkWhole(counter); status.failed()) return status;
    counter->mergeInto(result.registers);
    result.anyDense |= !counter->isSparse();
  }
  return {};
}

Status pfadd(Call& call) {
  auto counter = call.db.write<HyperLogLog>(call.args.read<Key>());
  if (const Status status = checkWhole(counter); status.failed()) return status;

  std::size_t changes = counter->create() ? 1 : 0;
  for (const Bytes element : call.args.rest().words())
    if (counter->add(element)) ++changes;
  if (changes > 0) counter.changed(pfaddEvent, changes);
  return call.reply.integer(changes > 0);
}

/// The cached count is a part of the string, so renewing it is a write that replicas must follow.
Status recount(Call& call, Key key) {
  auto counter = call.db.write<HyperLogLog>(key);
  if (!counter->intact()) return errors::hllCorrupt;

  const std::int64_t count = counter->count();
  counter->cacheCount(count);
  counter.changed();
  call.replicateAs("PFCOUNT", key);
  return call.reply.integer(count);
}

Status countOne(Call& call, Key key) {
  {
    const auto counter = call.db.read<HyperLogLog>(key);
    if (const Status status = checkHeader(counter); status.failed()) return status;
    if (const auto count = counter->cachedCount()) return call.reply.integer(*count);
  }
  return recount(call, key);
}

Status pfcount(Call& call) {
  const Names keys = call.args.rest();
  if (keys.size() == 1) return countOne(call, keys[0]);
  if (call.isLong(keys.size() * elementsPerMerge)) return call.runAsJob();

  Union all;
  if (const Status status = unite(call, keys, all); status.failed()) return status;
  return call.reply.integer(store::hll::estimate(store::hll::kernels().histogram(all.registers)));
}

Status pfmerge(Call& call) {
  const Names keys = call.args.rest();
  if (call.isLong(keys.size() * elementsPerMerge)) return call.runAsJob();

  Union all;
  if (const Status status = unite(call, keys, all); status.failed()) return status;

  call.commit();
  auto destination = call.db.write<HyperLogLog>(keys[0]);
  if (all.anyDense) destination->makeDense();
  destination->growTo(all.registers);
  destination.changed(pfaddEvent);
  return call.reply.ok();
}

constexpr Command countingCommands[] = {
    {"pfadd", pfadd, Arity{-2}, Write | Grows | Fast, firstKey.usedTo(use::insert),
     "key [element [element ...]]", "Adds elements to a HyperLogLog, and says whether that changed it."},
    {"pfcount", pfcount, Arity{-2}, ReadOnly | MayReplicate, allKeys.usedTo(use::RW | use::Access),
     "key [key ...]", "Estimates how many distinct elements the HyperLogLogs hold between them."},
    {"pfmerge", pfmerge, Arity{-2}, Write | Grows,
     allKeys.usedTo(use::RW | use::Access | use::Insert, use::read), "destkey [sourcekey [sourcekey ...]]",
     "Adds the elements of other HyperLogLogs to one."},
};

}  // namespace

std::span<const Command> countingRows() { return countingCommands; }

}  // namespace dictum::commands::hyperloglog
