#pragma once

#include <cstddef>

#include "tests/differential/harness/scenario.hpp"

namespace dictum::test {

/// What the soak's own clients send. A pattern may hold several requests, with a `;` between them. A key's
/// name tells its type, so that no request fails, whichever keys have expired or been evicted.
struct Workloads {
  /// The keys and values come to a few times `maxmemory`.
  explicit Workloads(std::size_t maxmemory);

  /// Strings of mixed sizes, and small collections.
  Scenario bulk;
  /// Collections that are saved in slices and freed in the background.
  Scenario large;
  /// Transactions, scripts and functions.
  Scenario atomic;
  Scenario blocking;
  /// Wakes those who block, and publishes.
  Scenario feeding;
  Scenario subscribing;
  /// Changes nothing, so it suits a replica.
  Scenario reading;
  /// Leaves a connection with something for the server to clean up.
  Scenario unfinished;
};

}  // namespace dictum::test
