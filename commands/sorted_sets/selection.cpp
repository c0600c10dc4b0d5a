#include "commands/sorted_sets/selection.hpp"

#include <cmath>
#include <cstdlib>
#include <limits>
#include <optional>
#include <string>
#include <utility>

#include "commands/core/index_range.hpp"
#include "commands/sorted_sets/effects.hpp"
#include "commands/sorted_sets/errors.hpp"

namespace dictum::commands::sorted_sets {

namespace {

enum class Bound : std::uint8_t { Low, High };

/// A bound is more lenient than a score: it may be empty, start with a space, or be too large for a double.
std::optional<double> parseBoundScore(Bytes text) {
  if (text == "+inf") return std::numeric_limits<double>::infinity();
  if (const auto score = store::parseDouble(text)) return score;
  const std::string terminated(text);
  char* end = nullptr;
  const double score = std::strtod(terminated.c_str(), &end);
  return *end != '\0' || std::isnan(score) ? std::nullopt : std::optional(score);
}

store::ScoreCut parseScoreCut(Arguments& args, Bytes text, Bound bound) {
  const bool excluded = text.starts_with('(');
  const auto score = parseBoundScore(text.substr(excluded ? 1 : 0));
  if (!score) args.fail(errors::scoreRangeInvalid);
  return {score.value_or(0), excluded == (bound == Bound::Low)};
}

store::LexCut parseLexCut(Arguments& args, Bytes text, Bound bound) {
  using enum store::LexCut::Side;
  if (text == "+") return {"", AfterAll};
  if (text.starts_with('(') || text.starts_with('['))
    return {text.substr(1), text.starts_with('(') == (bound == Bound::Low) ? After : Before};
  if (text != "-") args.fail(errors::lexRangeInvalid);
  return {"", Before};
}

std::int64_t parseIndex(Arguments& args, Bytes text) {
  const auto index = store::parseInteger(text);
  if (!index) args.fail(errors::notInteger);
  return index.value_or(0);
}

}  // namespace

Selection::Selection(Arguments& args, By by, Bytes from, Bytes to, store::Direction direction)
    : from_(from), to_(to) {
  const auto [low, high] =
      direction == store::Direction::Ascending ? std::pair(from, to) : std::pair(to, from);
  if (by == By::Score)
    range_ = store::ScoreRange{parseScoreCut(args, low, Bound::Low), parseScoreCut(args, high, Bound::High)};
  else if (by == By::Lex)
    range_ = store::LexRange{parseLexCut(args, low, Bound::Low), parseLexCut(args, high, Bound::High)};
  else
    range_ = Indexes{parseIndex(args, from), parseIndex(args, to), direction};
}

store::RankRange Selection::ranksIn(const store::SortedSet& set) const noexcept {
  if (const auto* scores = std::get_if<store::ScoreRange>(&range_)) return set.ranksOf(*scores);
  if (const auto* names = std::get_if<store::LexRange>(&range_)) return set.ranksOf(*names);

  const auto [start, stop, direction] = *std::get_if<Indexes>(&range_);
  const auto [first, count] = IndexRange::within(set.size(), start, stop);
  return {direction == store::Direction::Ascending ? first : set.size() - first - count, count};
}

bool Selection::mayDifferElsewhere(const store::SortedSet& set) const noexcept {
  if (std::holds_alternative<store::ScoreRange>(range_)) return isOddlySpelt(from_) || isOddlySpelt(to_);
  if (!std::holds_alternative<store::LexRange>(range_) || set.size() < 2) return false;
  const auto scoreAt = [&](std::size_t rank) {
    double score = 0;
    set.forEach({rank, 1}, store::Direction::Ascending,
                [&](store::ScoredMember each) { score = each.score; });
    return score;
  };
  return scoreAt(0) != scoreAt(set.size() - 1);
}

}  // namespace dictum::commands::sorted_sets
