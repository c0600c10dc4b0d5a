#include "store/types/geo/search.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "store/types/geo/geohash.hpp"

namespace dictum::store::geo {

namespace {

/// The level that Redis starts from. An unsorted search that keeps to it gives the same order.
int likelyLevel(const Area& area) noexcept {
  constexpr double halfTheMap = 20037726.37;
  int level = -1;
  while (level < finestLevel + 2 && std::ldexp(area.radius(), level + 1) < halfTheMap) ++level;
  for (const double latitude : {66, 80})
    if (std::abs(area.centre.latitude) > latitude) --level;
  return std::clamp(level, 1, finestLevel);
}

/// The cells of one level that an area may touch. Columns go on past the 180th meridian.
struct Block {
  Block(Point middle, Point reach, int level) noexcept
      : centre(cellOf(middle, level)),
        low(cellOf({middle.longitude - reach.longitude, middle.latitude - reach.latitude}, level)),
        high(cellOf({middle.longitude + reach.longitude, middle.latitude + reach.latitude}, level)) {
    // The northern edge itself is past the last row.
    centre.row = std::min(centre.row, side() - 1);
  }

  std::int64_t side() const noexcept { return std::int64_t{1} << centre.level; }

  bool holds(std::int64_t column, std::int64_t row) const noexcept {
    return column >= low.column && column <= high.column && row >= std::max<std::int64_t>(low.row, 0) &&
           row <= std::min(high.row, side() - 1);
  }

  bool isAllNeighbours() const noexcept {
    return low.column >= centre.column - 1 && high.column <= centre.column + 1 &&
           !holds(centre.column, centre.row - 2) && !holds(centre.column, centre.row + 2);
  }

  bool touchesEdge() const noexcept { return low.column < 0 || high.column >= side() || high.row >= side(); }

  Cell centre;
  Cell low;
  Cell high;
};

/// The finest likely block that is no more than the centre's cell and its neighbours. Level 1 always is.
Block blockOver(const Area& area) noexcept {
  const Point reach = area.reach();
  const Point middle{area.centre.longitude, std::clamp(area.centre.latitude, -maxLatitude, maxLatitude)};
  for (int level = likelyLevel(area);; --level)
    if (const Block block(middle, reach, level); level == 1 || block.isAllNeighbours()) return block;
}

ScoreRange scoresBetween(std::uint64_t first, std::uint64_t end) noexcept {
  return {{static_cast<double>(first)}, {static_cast<double>(end)}};
}

/// Visits ranges of scores that do not overlap, and hold every point of the area between them.
void cover(const Area& area, std::invocable<ScoreRange> auto visit) {
  constexpr std::pair<int, int> steps[] = {{0, 0}, {0, 1},  {0, -1}, {1, 0},  {-1, 0},
                                           {1, 1}, {-1, 1}, {1, -1}, {-1, -1}};
  const Block block = blockOver(area);
  for (const auto& [east, north] : steps) {
    const std::int64_t column = block.centre.column + east;
    const std::int64_t row = block.centre.row + north;
    // On a grid of two columns, the western neighbour is the eastern one.
    const bool seen = east < 0 && block.holds(column + block.side(), row) && block.side() == 2;
    if (seen || !block.holds(column, row)) continue;
    const Cell cell{block.centre.level, column & (block.side() - 1), row};
    visit(scoresBetween(cell.firstScore(), cell.endScore()));
  }
  if (block.touchesEdge()) visit(scoresBetween(firstEdgeScore, 4 * firstEdgeScore));
}

}  // namespace

Candidates::Candidates(const SortedSet& set, const Area& area) : set_(set) {
  cover(area, [&](const ScoreRange& scores) {
    const RankRange range = set.ranksOf(scores);
    if (range.count > 0) ranges_[rangeCount_++] = range;
    size_ += range.count;
  });
}

}  // namespace dictum::store::geo
