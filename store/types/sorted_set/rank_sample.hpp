#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <random>

#include "store/keyspace/environment.hpp"
#include "store/keyspace/pacer.hpp"
#include "store/types/packed/choice.hpp"

namespace dictum::store {

/// Visits `wanted` different ranks below `size` in ascending order, every such choice being equally likely.
/// It needs no memory, and its time follows `wanted`, which must not exceed `size`.
///
/// First each rank becomes a candidate with one fixed chance, which takes one draw a candidate: that of the
/// gap to the next. Given their number, all sets of candidates are equally likely, and so are all choices
/// among them. The candidates are not kept, but drawn again from the same seed.
void sampleRanks(std::size_t wanted, std::size_t size, Random& random, Pacer& pacer,
                 std::invocable<std::size_t> auto visit) {
  // Three standard deviations more than are wanted, so that there are seldom too few.
  const auto least = static_cast<double>(wanted);
  const double chance = (least + 3 * std::sqrt(least) + 1) / static_cast<double>(size);
  const bool takesAll = chance > 0.25;
  const auto forEachCandidate = [&](Random::result_type seed, auto use) {
    Random draws(seed);
    std::geometric_distribution<std::size_t> gaps(takesAll ? 0.5 : chance);
    const auto gap = [&] { return takesAll ? 0 : gaps(draws); };
    for (std::size_t rank = gap(); rank < size; rank += 1 + gap()) {
      pacer.step();
      use(rank);
    }
  };

  for (;;) {
    const Random::result_type seed = random();
    std::size_t candidates = takesAll ? size : 0;
    if (!takesAll) forEachCandidate(seed, [&](std::size_t) { ++candidates; });
    if (candidates < wanted) continue;
    Choice choice(wanted, candidates, random);
    forEachCandidate(seed, [&](std::size_t rank) {
      if (choice.takesNext()) visit(rank);
    });
    return;
  }
}

}  // namespace dictum::store
