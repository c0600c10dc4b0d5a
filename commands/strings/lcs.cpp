// LCS: the longest common subsequence of two strings.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/strings/errors.hpp"
#include "commands/strings/rows.hpp"
#include "store/types/string.hpp"

namespace dictum::commands::strings {

namespace {

/// Bytes of the subsequence that are adjacent in both strings.
struct Run {
  std::size_t inLeft;
  std::size_t inRight;
  std::size_t length;
};

/// For each prefix of `left` and each byte of `right`: whether the prefix has a longer common subsequence
/// with `right` up to and including that byte, than with `right` up to the byte before.
///
/// That is a bit for each cell of the textbook's table, and a row follows from the one above it by an
/// addition, 64 cells at a time (Crochemore and others, "A fast and practical bit-vector algorithm for the
/// longest common subsequence problem", 2001).
class GainTable {
 public:
  GainTable(Bytes left, Bytes right, store::Pacer& pacer)
      : width_(wordsFor(right.size())), rows_(allocate(left.size() + 1)) {
    // Each byte that `left` has gets a mask, with a bit for each place where `right` has that byte.
    std::array<std::uint16_t, 256> maskNumbers{};
    std::uint16_t maskCount = 0;
    forEachIndex(left.size(), pacer, [&](std::size_t at) {
      std::uint16_t& number = maskNumbers[static_cast<std::uint8_t>(left[at])];
      if (number == 0) number = ++maskCount;
    });
    // Mask 0 takes all other bytes.
    const auto masks = allocate(maskCount + 1U);
    const auto maskOf = [&](char byte) {
      return &masks[maskNumbers[static_cast<std::uint8_t>(byte)] * width_];
    };
    forEachIndex((maskCount + 1U) * width_, pacer, [&](std::size_t at) { masks[at] = 0; });
    forEachIndex(right.size(), pacer,
                 [&](std::size_t at) { maskOf(right[at])[at / wordBits] |= Word{1} << at % wordBits; });

    forEachIndex(width_, pacer, [&](std::size_t at) { rows_[at] = ~Word{0}; });
    for (std::size_t row = 0; row < left.size(); ++row)
      fillRowBelow(&rows_[row * width_], maskOf(left[row]), pacer);
  }

  /// About how many elements of a job it takes to make one.
  static std::size_t workFor(Bytes left, Bytes right) noexcept {
    return (left.size() * wordsFor(right.size()) + right.size()) / wordsPerElement;
  }

  bool gains(std::size_t leftLength, std::size_t rightIndex) const noexcept {
    return (rows_[leftLength * width_ + rightIndex / wordBits] >> rightIndex % wordBits & 1) == 0;
  }

 private:
  using Word = std::uint64_t;

  static constexpr std::size_t wordBits = 64;
  static constexpr std::size_t wordsPerElement = 32;

  static std::size_t wordsFor(std::size_t bits) noexcept { return (bits + wordBits - 1) / wordBits; }

  std::unique_ptr<Word[]> allocate(std::size_t rows) const {
    return std::make_unique_for_overwrite<Word[]>(rows * width_);
  }

  static void forEachIndex(std::size_t count, store::Pacer& pacer, std::invocable<std::size_t> auto visit) {
    constexpr std::size_t atOnce = 4096;
    for (std::size_t first = 0; first < count; first += atOnce) {
      const std::size_t end = std::min(first + atOnce, count);
      for (std::size_t at = first; at < end; ++at) visit(at);
      pacer.step(1 + (end - first) / wordsPerElement);
    }
  }

  void fillRowBelow(Word* above, const Word* matches, store::Pacer& pacer) const {
    Word* const row = above + width_;
    Word carry = 0;
    forEachIndex(width_, pacer, [&](std::size_t at) {
      const Word partial = above[at] + (above[at] & matches[at]);
      const Word sum = partial + carry;
      carry = static_cast<Word>(partial < above[at]) | static_cast<Word>(sum < partial);
      row[at] = sum | (above[at] & ~matches[at]);
    });
  }

  std::size_t width_;
  /// A clear bit stands for a gain.
  std::unique_ptr<Word[]> rows_;
};

/// The runs from last to first.
std::vector<Run> commonRuns(Bytes left, Bytes right, store::Pacer& pacer) {
  if (left.empty() || right.empty()) return {};
  const GainTable table(left, right, pacer);
  std::vector<Run> runs;
  for (std::size_t i = left.size(), j = right.size(); i > 0 && j > 0; pacer.step()) {
    if (left[i - 1] != right[j - 1]) {
      --(table.gains(i, j - 1) ? i : j);
      continue;
    }
    if (runs.empty() || runs.back().inLeft != i || runs.back().inRight != j) runs.push_back({i, j, 0});
    runs.back() = {--i, --j, runs.back().length + 1};
  }
  return runs;
}

struct LcsOptions {
  static LcsOptions read(Arguments& args) {
    LcsOptions options;
    while (!args.done()) {
      if (args.accept("idx"))
        options.indexes = true;
      else if (args.accept("len"))
        options.lengthOnly = true;
      else if (args.accept("withmatchlen"))
        options.runLengths = true;
      else if (args.accept("minmatchlen", 1))
        options.shortestRun = std::max<std::int64_t>(args.read<std::int64_t>(), 0);
      else
        args.fail(errors::syntax);
    }
    if (options.indexes && options.lengthOnly) args.fail(errors::lcsLengthAndIndexes);
    return options;
  }

  bool indexes = false;
  bool lengthOnly = false;
  bool runLengths = false;
  std::size_t shortestRun = 0;
};

void writeRuns(protocol::Reply& reply, std::vector<Run> runs, const LcsOptions& options) {
  std::erase_if(runs, [&](const Run& run) { return run.length < options.shortestRun; });
  reply.array(runs.size());
  for (const Run& run : runs) {
    reply.array(options.runLengths ? 3 : 2);
    for (const std::size_t start : {run.inLeft, run.inRight}) {
      reply.array(2);
      reply.integer(start);
      reply.integer(start + run.length - 1);
    }
    if (options.runLengths) reply.integer(run.length);
  }
}

Status lcs(Call& call) {
  const auto left = call.db.read<store::String>(call.args.read<Key>());
  const auto right = call.db.read<store::String>(call.args.read<Key>());
  if (!left || !right) return errors::lcsNeedsStrings;
  const auto options = LcsOptions::read(call.args);
  if (call.args.failed()) return call.args.error();

  // The limit is Redis's, which needs four bytes a cell. It bounds the time as well.
  const std::size_t maxCells = call.environment().limits.protoMaxBulkLen / sizeof(std::uint32_t);
  if (left->size() + 1 > maxCells / (right->size() + 1)) return errors::lcsTooLarge;
  if (call.isLong(GainTable::workFor(left->text(), right->text()))) return call.runAsJob();

  const ReplyType withoutLength = options.indexes ? ReplyType::Map : ReplyType::Bulk;
  call.promise(options.lengthOnly ? ReplyType::Integer : withoutLength);
  const std::vector<Run> runs = commonRuns(left->text(), right->text(), call.pacer());
  std::string common;
  for (std::size_t at = runs.size(); at-- > 0;)
    common += left->text().substr(runs[at].inLeft, runs[at].length);
  if (options.lengthOnly) return call.reply.integer(common.size());
  if (!options.indexes) return call.reply.bulk(common);

  call.reply.map(2);
  call.reply.bulk("matches");
  writeRuns(call.reply, runs, options);
  call.reply.bulk("len");
  return call.reply.integer(common.size());
}

constexpr Command lcsCommands[] = {
    {"lcs", lcs, Arity{-3}, ReadOnly, twoKeys,
     "key1 key2 [LEN] [IDX] [MINMATCHLEN min-match-len] [WITHMATCHLEN]",
     "Finds the longest subsequence that two strings share."},
};

}  // namespace

std::span<const Command> lcsRows() { return lcsCommands; }

}  // namespace dictum::commands::strings
