#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <utility>

#include "dict/prefetch.hpp"
#include "store/keyspace/environment.hpp"
#include "store/keyspace/scratch.hpp"
#include "store/types/packed/choice.hpp"
#include "store/types/packed/pointer_set.hpp"

namespace dictum::store {

/// Visits `count` different entries of a dict, or all if there are fewer. Every choice has the same chance.
/// Unlike the dict's own `sample`, it changes nothing and yields in a job, so it suits a pinned value.
///
/// It passes over the entries in `excluded`. At least half of the dict must be left, and `size` says how many
/// are.
template <class Dict>
void sampleInSteps(const Dict& dict, std::size_t count, Environment& environment, auto visit,
                   const PointerSet* excluded, std::size_t size) {
  using Item = typename Dict::Entry;
  const auto isEligible = [excluded](const Item* entry) { return !excluded || !excluded->contains(entry); };
  count = std::min(count, size);

  // Entries are visited a batch behind their choice, so that the cache misses overlap.
  std::array<Item*, 32> batch;
  std::size_t batched = 0;
  std::size_t left = count;
  const auto take = [&](Item* entry) {
    prefetch(entry);
    batch[batched++] = entry;
    if (--left > 0 && batched < batch.size()) return;
    for (Item* each : std::span(batch).first(std::exchange(batched, 0))) visit(*each);
  };

  // A draw costs about as much as walking past this many entries.
  constexpr std::size_t entriesPerDraw = 12;
  if (count > size / entriesPerDraw) {
    Choice choice(count, size, environment.random);
    for (Item& entry : dict.entries()) {
      if (isEligible(&entry) && choice.takesNext()) take(&entry);
      environment.pacer.step();
    }
    return;
  }
  Scratch<PointerSet> drawn(environment);
  drawn->reserve(count, environment.pacer);
  // NOLINTNEXTLINE(bugprone-infinite-loop): `take` counts it down
  while (left > 0) {
    Item* entry = dict.randomEntry(environment.random);
    if (isEligible(entry) && drawn->insert(entry)) take(entry);
    environment.pacer.step();
  }
}

/// The same among all entries.
void sampleInSteps(const auto& dict, std::size_t count, Environment& environment, auto visit) {
  sampleInSteps(dict, count, environment, visit, nullptr, dict.size());
}

}  // namespace dictum::store
