#pragma once

#include <cstdint>

#include "tests/support/endpoint.hpp"

namespace dictum::test {

/// The keys, types, values and deadlines in the first few databases, in a fixed order. It leaves database 0
/// selected. Without `exactDeadlines` it has only whether there is one.
Resp contentsOf(Endpoint& server, bool exactDeadlines, int databases = 4);

}  // namespace dictum::test
