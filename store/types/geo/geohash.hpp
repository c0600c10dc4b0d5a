#pragma once

#include <array>
#include <cstdint>

#include "store/types/geo/sphere.hpp"

/// A point's score is the number of its cell in a grid of 2^26 by 2^26 over the map: the bits of the column
/// and of the row in turn. So each cell of a coarser grid is one range of scores.
namespace dictum::store::geo {

inline constexpr int finestLevel = 26;

/// Points on the map's very eastern or northern edge are one cell past the grid, with scores from here on.
inline constexpr std::uint64_t firstEdgeScore = std::uint64_t{1} << 2 * finestLevel;

/// A cell of the grid of 2^level by 2^level, counted from the south-west.
struct Cell {
  std::uint64_t firstScore() const noexcept;
  /// The first score that is past it.
  std::uint64_t endScore() const noexcept;

  int level;
  std::int64_t column;
  std::int64_t row;
};

/// For a point off the map, a cell off the grid.
Cell cellOf(Point point, int level) noexcept;

/// The point must be on the map.
inline double scoreOf(Point point) noexcept {
  return static_cast<double>(cellOf(point, finestLevel).firstScore());
}

/// A score as an integer. A client may have given it any value.
std::uint64_t bitsOf(double score) noexcept;

/// The middle of the score's cell, which is always on the map.
Point pointOf(double score) noexcept;

/// The standard geohash, whose grid goes from pole to pole. Its last letter is always `0`.
std::array<char, 11> geohashOf(Point point) noexcept;

}  // namespace dictum::store::geo
