#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <span>

#include "store/types/geo/sphere.hpp"
#include "store/types/sorted_set/sorted_set.hpp"

namespace dictum::store::geo {

/// The members of a set that lie in the cells around an area, and so include all that lie in the area itself.
/// The set must not change meanwhile.
class Candidates {
 public:
  Candidates(const SortedSet& set, const Area& area);

  std::size_t size() const noexcept { return size_; }

  /// Goes on until `visit` returns false.
  void forEachWhile(std::predicate<ScoredMember> auto visit) const {
    for (const RankRange range : std::span(ranges_).first(rangeCount_))
      if (!set_.forEachWhile(range, visit)) return;
  }

 private:
  const SortedSet& set_;
  /// For a cell, its eight neighbours, and the edge of the map.
  std::array<RankRange, 10> ranges_;
  std::size_t rangeCount_ = 0;
  std::size_t size_ = 0;
};

}  // namespace dictum::store::geo
