#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "store/keyspace/pacer.hpp"

namespace dictum::store::bitmap {

/// The operators of BITOP.
enum class Operator : std::uint8_t {
  And,
  Or,
  Xor,
  Not,
  /// In the first source, and in none of the others.
  Diff,
  /// In any of the others, and not in the first.
  Diff1,
  /// In the first, and in any of the others.
  AndOr,
  /// In exactly one source.
  One,
};

/// Overwrites `result`, which is as long as the longest source; shorter ones count as padded with zeros.
/// There is at least one source, and just one for `Not`. `result` may be the very bytes of any of them.
void applyOperator(Operator chosen, std::vector<std::string_view> sources, std::span<char> result,
                   Pacer& pacer);

}  // namespace dictum::store::bitmap
