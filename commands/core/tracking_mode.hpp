#pragma once

#include <cstdint>

namespace dictum::commands {

/// A client's number among those that use tracking. It is half the size of a client id, as the table of
/// tracked keys holds one for each reader of each key.
using ReaderId = std::uint32_t;

/// What a client has asked for with CLIENT TRACKING.
struct TrackingMode {
  /// Whether what it reads now is to be tracked.
  bool tracksReads() const noexcept { return on && !broadcast && (caching ? !optOut : !optIn); }

  bool on = false;
  bool broadcast = false;
  bool optIn = false;
  bool optOut = false;
  /// It is not told of its own changes.
  bool noLoop = false;
  /// CLIENT CACHING has made an exception for the next request or transaction.
  bool caching = false;
  /// The same for the latest request, which may have blocked and run again.
  bool cachingInLastRequest = false;
  /// The client that got its invalidations has gone.
  bool brokenRedirect = false;
  /// 0 until it first turns tracking on.
  ReaderId reader = 0;
  /// The id of the client that gets its invalidations; 0 for itself.
  std::uint64_t redirect = 0;
};

}  // namespace dictum::commands
