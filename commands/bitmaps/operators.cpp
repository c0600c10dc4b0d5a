// BITOP, which combines strings bit by bit.

#include "store/types/bitmap/operators.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "commands/bitmaps/errors.hpp"
#include "commands/bitmaps/events.hpp"
#include "commands/bitmaps/rows.hpp"
#include "commands/collections/store_form.hpp"
#include "commands/core/call.hpp"
#include "store/types/string.hpp"

namespace dictum::commands::bitmaps {

namespace {

using store::bitmap::Operator;

std::optional<Operator> operatorNamed(Bytes name) {
  using enum Operator;
  constexpr std::pair<Bytes, Operator> operators[] = {{"and", And},     {"or", Or},     {"xor", Xor},
                                                      {"not", Not},     {"diff", Diff}, {"diff1", Diff1},
                                                      {"andor", AndOr}, {"one", One}};
  for (const auto& [keyword, named] : operators)
    if (isKeyword(name, keyword)) return named;
  return std::nullopt;
}

/// Whether the key holds a string of that size, which a result can then overwrite. That spares a new block
/// its page faults, and the old one its trip to the freeing thread.
bool holdsStringOfSize(store::Database& db, Key key, std::size_t size) {
  const auto string = db.peek<store::String>(key);
  return string && size > 0 && string->size() == size;
}

Status bitop(Call& call) {
  const auto [name, destination] = call.args.read<Bytes, Key>();
  const Names keys = call.args.rest();
  const auto chosen = operatorNamed(name);
  if (!chosen) return errors::syntax;
  if (chosen == Operator::Not && keys.size() != 1) return errors::bitopNotTakesOneKey;
  const bool needsTwo = chosen == Operator::Diff || chosen == Operator::Diff1 || chosen == Operator::AndOr;
  if (needsTwo && keys.size() < 2)
    return call.error("ERR BITOP ", store::upperCase(name), " must be called with at least two source keys.");

  std::vector<Bytes> sources;
  sources.reserve(keys.size());
  std::size_t longest = 0;
  std::size_t sourceBytes = 0;
  for (const Key key : keys) {
    const auto source = call.db.read<store::String>(key);
    if (!source) return source.error();
    sources.push_back(source->text());
    longest = std::max(longest, source->size());
    sourceBytes += source->size();
  }
  // Combining bytes is several times as quick as most work on them.
  constexpr std::size_t discount = 16;
  if (call.isLong(0, (sourceBytes + longest) / discount)) return call.runAsJob();

  // Valkey and older versions of Redis do not know the newer operators.
  const bool isNewer = needsTwo || chosen == Operator::One;
  const auto computeInto = [&, key = destination](std::span<char> bytes) {
    store::bitmap::applyOperator(*chosen, std::move(sources), bytes, call.pacer());
    if (!isNewer || !call.replicating()) return;
    if (!bytes.empty())
      call.prepareEffect(std::array<Bytes, 3>{"SET", key.bytes, {bytes.data(), bytes.size()}});
    else if (call.db.peek(key)->exists())
      call.prepareEffect(std::array<Bytes, 2>{"DEL", key.bytes});
  };

  // Readers would see the half-made result of a job.
  if (!call.pacer().inJob() && holdsStringOfSize(call.db, destination, longest)) {
    auto result = call.db.write<store::String>(destination);
    result.announceOverwriteBy(store::Type::String);
    // Editing copies bytes that have other holders, and those may free the original on another thread.
    const char* original = result->text().data();
    const std::span<char> bytes = result->edit();
    for (Bytes& source : sources)
      if (source.data() == original) source = Bytes(bytes.data(), bytes.size());
    computeInto(bytes);
    // This comes last because it may move the bytes, which may be a source.
    result->setDeadline(std::nullopt);
    result.changed(bitopEvent);
    return call.reply.integer(longest);
  }
  store::Draft<store::String> result(call.environment());
  computeInto({result.replaceRange(0, 0, longest), longest});
  call.commit();
  return storeAndCount(call, destination, result, bitopEvent);
}

constexpr Command operatorCommands[] = {
    {"bitop", bitop, Arity{-4}, Write | Grows, KeyPositions{2, -1, 1}.usedTo(use::overwrite, use::read),
     "<AND|OR|XOR|NOT|DIFF|DIFF1|ANDOR|ONE> destkey key [key ...]",
     "Combines strings bit by bit, and stores the result."},
};

}  // namespace

std::span<const Command> operatorRows() { return operatorCommands; }

}  // namespace dictum::commands::bitmaps
