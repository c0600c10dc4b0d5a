#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>

#include "store/keyspace/read_handle.hpp"
#include "store/types/set/set.hpp"

namespace dictum::store {

/// At least one set. A set may come more than once, and a missing key is an empty one.
using Operands = std::span<const ReadHandle<Set>>;

/// Returns false to hear of no more members.
using MemberVisitor = std::function<bool(std::string_view)>;

enum class SetOperation : std::uint8_t {
  Union,
  Intersection,
  /// The members of the first operand that no other has.
  Difference,
};

/// Visits each member of the result once.
void forEachIn(SetOperation operation, Operands operands, Environment& environment,
               const MemberVisitor& visit);

/// The result as a set in no database; null if it is empty.
[[nodiscard]] OwnedEntry resultOf(SetOperation operation, Operands operands, Environment& environment);

}  // namespace dictum::store
