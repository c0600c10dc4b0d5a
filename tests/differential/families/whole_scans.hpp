#pragma once

#include <cstddef>

#include "tests/differential/harness/scenario.hpp"

namespace dictum::test {

/// For HSCAN, SSCAN and ZSCAN. Dictum takes an empty or negative cursor, which Redis refuses, and refuses one
/// with a leading space.
inline bool hasOddCursor(const Words& request) {
  return request[0].ends_with("SCAN") && request.size() > 2 &&
         (request[2].empty() || request[2].starts_with('-') || request[2].starts_with(' '));
}

/// Each server cuts a pass into pages in its own way, so only a page that is a whole pass on both is
/// compared.
template <std::size_t Width>
void comparingWholeScans(Exchange& exchange) {
  if (exchange.request[2] != "0" || exchange.dictum[0].text != "0" || exchange.redis[0].text != "0") {
    exchange.dictum = exchange.redis;
    return;
  }
  exchange.dictum = exchange.dictum[1].sorted(Width);
  exchange.redis = exchange.redis[1].sorted(Width);
}

}  // namespace dictum::test
