#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "store/types/geo/sphere.hpp"
#include "store/types/sorted_set/sorted_set.hpp"

namespace dictum::store::geo {

struct Match {
  std::string member;
  double score;
  /// From the centre of the area.
  double distance;
};

/// The members that lie in `area`. Stops when it has found `limit`.
std::vector<Match> search(const SortedSet& set, const Area& area, std::size_t limit);

}  // namespace dictum::store::geo
