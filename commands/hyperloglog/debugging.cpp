// The commands that look inside a HyperLogLog.

#include <cstdlib>
#include <string>

#include "commands/core/call.hpp"
#include "commands/hyperloglog/check.hpp"
#include "commands/hyperloglog/errors.hpp"
#include "commands/hyperloglog/rows.hpp"
#include "store/types/hyperloglog/hyperloglog.hpp"
#include "store/types/hyperloglog/sparse.hpp"

namespace dictum::commands::hyperloglog {

namespace {

using store::HyperLogLog;

Status listRuns(Call& call, const HyperLogLog& counter) {
  if (!counter.isSparse()) return errors::hllNotSparse;
  std::string text;
  store::hll::sparse::forEachRun(counter.body(), [&](store::hll::sparse::Run run) {
    if (!text.empty()) text += ' ';
    text += run.rank == 0 ? store::concat(run.size == 1 ? "z:" : "Z:", run.length)
                          : store::concat("v:", run.rank, ',', run.length);
  });
  return call.reply.bulk(text);
}

Status listRegisters(Call& call, const HyperLogLog& counter) {
  store::hll::Registers registers{};
  counter.mergeInto(registers);
  call.reply.array(registers.size());
  for (const std::uint8_t rank : registers) call.reply.integer(rank);
  return {};
}

Status pfdebug(Call& call) {
  const auto [action, key] = call.args.read<Bytes, Key>();
  auto counter = call.db.write<HyperLogLog>(key);
  if (!counter->exists()) return errors::hllMissing;
  if (const Status status = checkWhole(counter); status.failed()) return status;

  if (isKeyword(action, "encoding")) return call.reply.status(counter->isSparse() ? "sparse" : "dense");
  if (isKeyword(action, "decode")) return listRuns(call, *counter);
  const bool lists = isKeyword(action, "getreg");
  if (!lists && !isKeyword(action, "todense"))
    return call.error("ERR Unknown PFDEBUG subcommand '", action, "'");

  const bool converted = counter->makeDense();
  if (converted) counter.changed();
  return lists ? listRegisters(call, *counter) : call.reply.integer(converted);
}

Status pfselftest(Call& call) {
  store::Draft<HyperLogLog> sparseAtFirst(call.environment());
  store::Draft<HyperLogLog> dense(call.environment());
  dense.makeDense();

  std::int64_t added = 0;
  for (std::int64_t goal = 1; goal <= 100'000; goal *= 10) {
    for (; added < goal; ++added) {
      const store::IntegerText element(added);
      if (sparseAtFirst.add(element.view()) != dense.add(element.view())) return errors::hllFormsDisagree;
    }
    if (sparseAtFirst.count() != dense.count()) return errors::hllFormsDisagree;
    // Five per cent are six standard errors.
    const std::int64_t miss = std::abs(dense.count() - added);
    if (miss > added / 20) return call.error("TESTFAILED Too big error. card:", added, " abserr:", miss);
  }
  return call.reply.ok();
}

constexpr Command debuggingCommands[] = {
    {"pfdebug", pfdebug, Arity{3}, Write | Grows | Admin, secondKey.usedTo(use::RW | use::Access),
     "<ENCODING|DECODE|GETREG|TODENSE> key", "Shows how a HyperLogLog is stored, or makes it dense."},
    {"pfselftest", pfselftest, Arity{1}, Admin, noKeys, "",
     "Checks that both forms of HyperLogLog agree, and come near a known count."},
};

}  // namespace

std::span<const Command> debuggingRows() { return debuggingCommands; }

}  // namespace dictum::commands::hyperloglog
