#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string_view>

#include "store/keyspace/pacer.hpp"
#include "store/keyspace/scratch.hpp"
#include "store/types/packed/pointer_set.hpp"
#include "store/types/packed/record_table.hpp"
#include "store/types/set/set.hpp"

namespace dictum::store {

/// Pops many random members of a pinned set in a job, so that readers see them all go in one instant.
///
/// If most members stay, the chosen ones are hidden, and freed afterwards. If most go, the others are copied
/// to a table that replaces the set's. Either way the work is in proportion to the number popped.
class BulkPop {
 public:
  /// `set` must be a table.
  explicit BulkPop(Set& set) : set_(set), chosen_(set.environment()), rest_(set.environment()) {}

  /// Visits `count` members, which is fewer than all. It may yield, and changes nothing.
  void choose(std::size_t count, const std::function<void(std::string_view)>& visit);
  /// Takes the chosen members out of the set, in constant time. The caller must run the function that it
  /// returns before the set is next changed.
  [[nodiscard]] std::function<void(Pacer&)> remove();

 private:
  Set& set_;
  /// Only one of these two is used.
  Scratch<PointerSet> chosen_;
  Scratch<std::unique_ptr<RecordTable<1>>> rest_;
};

}  // namespace dictum::store
