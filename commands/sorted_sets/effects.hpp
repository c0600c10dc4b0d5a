#pragma once

#include <algorithm>
#include <string_view>

#include "commands/collections/result_effect.hpp"
#include "commands/core/call.hpp"
#include "protocol/double_text.hpp"
#include "store/types/sorted_set/sorted_set.hpp"

namespace dictum::commands::sorted_sets {

/// Whether a number is spelt in hexadecimal or with space around it. Redis takes that and Valkey does not, so
/// such a request must not go to a replica as it came.
inline bool isOddlySpelt(std::string_view number) noexcept {
  return std::ranges::any_of(number, [](char each) { return each <= ' ' || each == 'x' || each == 'X'; });
}

/// Emits the result of a STORE form as DEL and ZADD, in place of the request.
inline void replicateMembers(Call& call, Key destination, const store::SortedSet& result) {
  if (!call.replicating()) return;
  ResultEffect effect(call, "ZADD", destination, result.size());
  result.forEach(
      [&](store::ScoredMember each) { effect.add(protocol::DoubleText(each.score).view(), each.member); });
}

}  // namespace dictum::commands::sorted_sets
