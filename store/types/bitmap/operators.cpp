#include "store/types/bitmap/operators.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <cstddef>

#include "store/types/bitmap/kernels.hpp"

namespace dictum::store::bitmap {

namespace {

using Operands = std::span<const std::string_view>;

/// The work goes a block at a time, so that partial results stay in the processor's first cache. A block of
/// the result is written only by the last step, which is why the result may also be a source.
constexpr std::size_t blockSize = 4096;
using Block = std::array<char, blockSize>;

std::string_view firstBlock(std::string_view bytes) noexcept { return bytes.substr(0, blockSize); }

/// Combines the first blocks of both into `target`, which may be either of them. Returns what it wrote,
/// which like the operands counts as padded with zeros.
std::string_view combineBlocks(Operation operation, char* target, std::string_view left,
                               std::string_view right) noexcept {
  const std::string_view longer = firstBlock(left.size() > right.size() ? left : right);
  const std::size_t common = std::min({left.size(), right.size(), blockSize});
  kernels().combine(operation, target, left.data(), right.data(), common);
  if (operation == Operation::And || (operation == Operation::AndNot && left.size() < right.size()))
    return {target, common};
  if (longer.data() != target) std::ranges::copy(longer.substr(common), target + common);
  return {target, longer.size()};
}

/// Combines the first blocks of all operands, in `scratch` if there are several.
std::string_view fold(Operation operation, Operands operands, Block& scratch) noexcept {
  if (operands.empty()) return {};
  std::string_view folded = operands.front();
  for (const std::string_view operand : operands.subspan(1))
    folded = combineBlocks(operation, scratch.data(), folded, operand);
  return folded;
}

std::string_view uniqueBits(char* target, std::string_view first, Operands others) noexcept {
  Block anyBytes;
  Block severalBytes;
  Block repeatedBytes;
  std::string_view inAny = first;
  std::string_view inSeveral;
  for (const std::string_view operand : others) {
    const std::string_view repeated = combineBlocks(Operation::And, repeatedBytes.data(), inAny, operand);
    inSeveral = combineBlocks(Operation::Or, severalBytes.data(), inSeveral, repeated);
    inAny = combineBlocks(Operation::Or, anyBytes.data(), inAny, operand);
  }
  return combineBlocks(Operation::AndNot, target, inAny, inSeveral);
}

/// Writes the result for the operands' first blocks, but for zeros at its end, and returns that.
std::string_view applyToBlock(Operator chosen, char* target, std::string_view first,
                              Operands others) noexcept {
  using enum Operation;
  static constexpr Block allSet = [] {
    Block block{};
    block.fill('\xff');
    return block;
  }();
  alignas(64) Block scratch;
  switch (chosen) {
    case Operator::And:
      return combineBlocks(And, target, first, others.empty() ? first : fold(And, others, scratch));
    case Operator::Or: return combineBlocks(Or, target, first, fold(Or, others, scratch));
    case Operator::Xor: return combineBlocks(Xor, target, first, fold(Xor, others, scratch));
    case Operator::Not: return combineBlocks(Xor, target, first, {allSet.data(), firstBlock(first).size()});
    case Operator::Diff: return combineBlocks(AndNot, target, first, fold(Or, others, scratch));
    case Operator::Diff1: return combineBlocks(AndNot, target, fold(Or, others, scratch), first);
    case Operator::AndOr: return combineBlocks(And, target, first, fold(Or, others, scratch));
    case Operator::One: break;
  }
  return uniqueBits(target, first, others);
}

}  // namespace

void applyOperator(Operator chosen, std::vector<std::string_view> sources, std::span<char> result,
                   Pacer& pacer) {
  assert(!sources.empty() && (chosen != Operator::Not || sources.size() == 1));
  while (!result.empty()) {
    const std::span<char> block = result.first(std::min(result.size(), blockSize));
    const std::size_t written =
        applyToBlock(chosen, block.data(), sources[0], Operands(sources).subspan(1)).size();
    std::ranges::fill(block.subspan(written), '\0');
    result = result.subspan(block.size());
    // A block of a source takes about as long as an element.
    pacer.step(1 + sources.size());

    for (std::string_view& source : sources) source.remove_prefix(firstBlock(source).size());
    // A source that has ended clears the rest of an AND. Otherwise it matters only as the first.
    const auto ended = std::ranges::remove(sources.begin() + 1, sources.end(), std::string_view());
    if (chosen == Operator::And && !ended.empty()) sources[0] = {};
    sources.erase(ended.begin(), ended.end());
  }
}

}  // namespace dictum::store::bitmap
