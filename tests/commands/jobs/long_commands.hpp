#pragma once

#include <string>
#include <vector>

namespace dictum::test {

/// A request that is a job when a slice is two elements. In each line, `{a}` stands for the twelve words
/// `a1` to `a12`, and `{# a}` for `1 a1` to `12 a12`; any words between the braces are repeated so,
/// each with the number in place of its `#`, or else at its end.
struct LongCommand {
  std::vector<std::string> setUp;
  std::string request;
  /// Its result is left to chance, or its order to a hash table's history, so two runs are compared only by
  /// the size of the reply.
  bool random = false;
  /// Readers of its key wait until it has settled.
  bool readersWait = false;
};

std::vector<LongCommand> longCommandsOfSets();
std::vector<LongCommand> longCommandsOfSortedSets();
std::vector<LongCommand> longCommandsOfLists();
std::vector<LongCommand> longCommandsOfPayloads();

}  // namespace dictum::test
