#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace dictum::store {

/// A member of a sorted set. Members are in order of score, which is never NaN, and then of their bytes.
struct ScoredMember {
  std::string_view member;
  double score;

  bool operator<(const ScoredMember& other) const noexcept {
    return score != other.score ? score < other.score : member < other.member;
  }
};

enum class Direction : std::uint8_t { Ascending, Descending };

/// The `count` members from rank `first` on. The lowest member has rank 0.
struct RankRange {
  std::size_t first = 0;
  std::size_t count = 0;

  std::size_t end() const noexcept { return first + count; }
  bool operator==(const RankRange&) const noexcept = default;
};

/// A place in the order: just before all members with `score`, or just `after` them.
struct ScoreCut {
  double score = 0;
  bool after = false;

  bool isAbove(double other) const noexcept { return after ? other <= score : other < score; }
};

/// A place among members that all have one score.
struct LexCut {
  enum class Side : std::uint8_t { Before, After, AfterAll };

  std::string_view member;
  Side side = Side::Before;

  bool isAbove(std::string_view other) const noexcept {
    return side == Side::AfterAll || (side == Side::After ? other <= member : other < member);
  }
};

/// The members between two cuts.
template <class Cut>
struct CutRange {
  Cut low;
  Cut high;
};

using ScoreRange = CutRange<ScoreCut>;
using LexRange = CutRange<LexCut>;

}  // namespace dictum::store
