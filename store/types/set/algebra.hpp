#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string_view>

#include "store/keyspace/read_handle.hpp"
#include "store/types/set/set.hpp"

namespace dictum::store {

/// At least one set. A set may come more than once, and a missing key is an empty one.
using Operands = std::span<const ReadHandle<Set>>;

using MemberVisitor = std::function<void(Name)>;

enum class SetOperation : std::uint8_t {
  Union,
  Intersection,
  /// The members of the first operand that no other has.
  Difference,
};

/// About how many members an operation looks at, and their bytes.
struct SetWork {
  std::size_t members = 0;
  std::size_t bytes = 0;
};

SetWork workOf(SetOperation operation, Operands operands) noexcept;

// These yield in a job.

/// Visits each member of the result once.
void forEachIn(SetOperation operation, Operands operands, Environment& environment,
               const MemberVisitor& visit);

/// Fills a new set with the result.
void fillWithResult(Set& result, SetOperation operation, Operands operands, Environment& environment);

/// The size of the intersection, but at most `limit`. After each member it tells `givesUp` the work so far,
/// and returns nothing if that says so.
std::optional<std::size_t> countCommon(Operands operands, std::size_t limit, Environment& environment,
                                       const std::function<bool(SetWork)>& givesUp);

}  // namespace dictum::store
