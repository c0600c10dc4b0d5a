// BITOP, which combines strings bit by bit.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "commands/bitmaps/errors.hpp"
#include "commands/bitmaps/events.hpp"
#include "commands/bitmaps/rows.hpp"
#include "commands/collections/store_form.hpp"
#include "commands/core/call.hpp"
#include "store/types/bitmap/bits.hpp"
#include "store/types/string.hpp"

namespace dictum::commands::bitmaps {

namespace {

enum class Operator : std::uint8_t {
  And,
  Or,
  Xor,
  Not,
  // Redis 8.2 added the rest. These three take the first source apart from the others.
  /// In the first, and in none of the others.
  Diff,
  /// In any of the others, and not in the first.
  Diff1,
  /// In the first, and in any of the others.
  AndOr,
  /// In exactly one source.
  One,
};

std::optional<Operator> operatorNamed(Bytes name) {
  using enum Operator;
  constexpr std::pair<Bytes, Operator> operators[] = {{"and", And},     {"or", Or},     {"xor", Xor},
                                                      {"not", Not},     {"diff", Diff}, {"diff1", Diff1},
                                                      {"andor", AndOr}, {"one", One}};
  for (const auto& [keyword, named] : operators)
    if (isKeyword(name, keyword)) return named;
  return std::nullopt;
}

/// `result` is clear, and as long as the longest source.
void applyOperator(Operator chosen, Words sources, std::span<char> result) {
  using store::bitmap::Operation;
  const auto combineWith = [&](Operation operation, Words operands) {
    for (const Bytes operand : operands) store::bitmap::combine(operation, result, operand);
  };
  const auto startWithFirst = [&](Operation operation) {
    std::ranges::copy(sources.front(), result.begin());
    combineWith(operation, sources.subspan(1));
  };
  const auto endWithFirst = [&](Operation operation) {
    combineWith(Operation::Or, sources.subspan(1));
    combineWith(operation, sources.first(1));
  };
  switch (chosen) {
    case Operator::And: startWithFirst(Operation::And); break;
    case Operator::Or: startWithFirst(Operation::Or); break;
    case Operator::Xor: startWithFirst(Operation::Xor); break;
    case Operator::Diff: startWithFirst(Operation::AndNot); break;
    case Operator::Diff1: endWithFirst(Operation::AndNot); break;
    case Operator::AndOr: endWithFirst(Operation::And); break;
    case Operator::One: store::bitmap::setUniqueBits(result, sources); break;
    case Operator::Not:
      std::ranges::copy(sources.front(), result.begin());
      store::bitmap::invert(result);
      break;
  }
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
  for (const Key key : keys) {
    const auto source = call.db.read<store::String>(key);
    if (!source) return source.error();
    sources.push_back(source->text());
    longest = std::max(longest, source->size());
  }
  store::Draft<store::String> result(call.environment());
  applyOperator(*chosen, sources, result.edit(longest));

  // Valkey and older versions of Redis do not know the newer operators.
  const bool isNewer = needsTwo || chosen == Operator::One;
  if (isNewer && longest > 0)
    call.replicateAs("SET", destination, result.text());
  else if (isNewer && call.db.peek(destination)->exists())
    call.replicateAs("DEL", destination);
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
