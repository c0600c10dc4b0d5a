#pragma once

#include "commands/core/call.hpp"
#include "store/keyspace/pacer.hpp"
#include "store/types/sorted_set/sorted_set.hpp"

namespace dictum::commands::sorted_sets {

/// Removes a range that is not empty, after the call has committed. A job only hides the members, so that
/// readers see them all go at once, and takes them out afterwards. If none is left, the set goes as by DEL.
inline void removeRange(Call& call, store::WriteHandle<store::SortedSet>& set, store::RankRange range,
                        store::Event event) {
  store::IndexedMembers* hiding = nullptr;
  if (call.pacer().inJob() || range.count == set->size())
    hiding = set->beginToRemove(range);
  else
    set->remove(range);
  set.changed(event, range.count);
  if (hiding) call.afterwards(Readers::GoOn, [hiding](store::Pacer& pacer) { hiding->removeHidden(pacer); });
}

}  // namespace dictum::commands::sorted_sets
