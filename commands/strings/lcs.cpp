// LCS: the longest common subsequence of two strings.

#include <algorithm>
#include <cstdint>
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

/// The runs from last to first.
std::vector<Run> commonRuns(Bytes left, Bytes right) {
  // Only the choice at each pair of prefixes is kept, a bit each: whether dropping the left byte loses less.
  std::vector<bool> dropsLeft(left.size() * right.size());
  std::vector<std::uint32_t> above(right.size() + 1);
  std::vector<std::uint32_t> row(right.size() + 1);
  for (std::size_t i = 0; i < left.size(); ++i, row.swap(above)) {
    for (std::size_t j = 0; j < right.size(); ++j) {
      row[j + 1] = left[i] == right[j] ? above[j] + 1 : std::max(above[j + 1], row[j]);
      dropsLeft[i * right.size() + j] = above[j + 1] > row[j];
    }
  }

  std::vector<Run> runs;
  for (std::size_t i = left.size(), j = right.size(); i > 0 && j > 0;) {
    if (left[i - 1] != right[j - 1]) {
      --(dropsLeft[(i - 1) * right.size() + j - 1] ? i : j);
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

  const std::vector<Run> runs = commonRuns(left->text(), right->text());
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
