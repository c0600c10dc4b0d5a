#pragma once

#include <cstdint>

namespace dictum::commands {

/// What a client has asked for with CLIENT TRACKING.
struct TrackingMode {
  bool on = false;
  bool broadcast = false;
  /// The client that got its invalidations has gone.
  bool brokenRedirect = false;
  /// The id of the client that gets its invalidations; 0 for itself.
  std::uint64_t redirect = 0;
};

}  // namespace dictum::commands
