#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <set>
#include <string>

#include "tests/support/command_test.hpp"

namespace dictum::test {

/// How often each outcome has come up.
using Tally = std::map<std::string, int>;

/// Pearson's test at five standard deviations, by the approximation of Wilson and Hilferty.
inline void expectUniform(const Tally& tally, std::size_t outcomes) {
  ASSERT_EQ(tally.size(), outcomes);
  double expected = 0;
  for (const auto& [outcome, times] : tally) expected += times / static_cast<double>(outcomes);
  double chiSquare = 0;
  for (const auto& [outcome, times] : tally) chiSquare += (times - expected) * (times - expected) / expected;
  const auto freedom = static_cast<double>(outcomes - 1);
  const double variance = 2 / (9 * freedom);
  EXPECT_LT(chiSquare, freedom * std::pow(1 - variance + 5 * std::sqrt(variance), 3));
}

/// The fixture for hashes and sets.
class CollectionTest : public CommandTest {
 protected:
  /// Runs `command` with `prefix` and each number from `first` to before `end`, and `value` behind each if
  /// any.
  Resp runWithNumbered(std::string_view command, const std::string& prefix, int first, int end,
                       const std::string& value = "") {
    Words words = wordsOf(command);
    for (int number = first; number < end; ++number) {
      words.push_back(prefix + std::to_string(number));
      if (!value.empty()) words.push_back(value);
    }
    return runWords(words);
  }

  std::string encodingOf(const std::string& key) { return runWords({"OBJECT", "ENCODING", key}).text; }

  /// All the texts of one pass of `command`, which calls `between` with the number of each page but the last.
  std::set<std::string> scanAll(const std::string& command, const std::string& key, auto between) {
    std::set<std::string> seen;
    std::string cursor = "0";
    for (int number = 0;; ++number) {
      const Resp page = runWords({command, key, cursor});
      for (const Resp& item : page[1].items) seen.insert(item.text);
      cursor = page[0].text;
      if (cursor == "0") return seen;
      EXPECT_LT(std::stoull(cursor), std::uint64_t{1} << 53);
      between(number);
    }
  }

  /// Tallies what `draw` returns, taking the items of an array as one outcome in any order.
  static Tally tallyOf(int times, auto draw) {
    Tally tally;
    while (times-- > 0) {
      const Resp reply = draw();
      std::string outcome = reply.text;
      for (const std::string& text : reply.sorted().texts()) outcome += text + ' ';
      ++tally[outcome];
    }
    return tally;
  }

  static Tally tallyOfItems(const Resp& reply) {
    Tally tally;
    for (const Resp& item : reply.items) ++tally[item.text];
    return tally;
  }
};

}  // namespace dictum::test
