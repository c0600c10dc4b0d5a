#pragma once

#include <cstdint>
#include <optional>

#include "bench/load/latency.hpp"
#include "bench/load/options.hpp"

namespace dictum::load {

struct Report {
  Series series;
  std::uint64_t requests = 0;
  Duration elapsed{};
  /// Present if the options name the server's process.
  std::optional<Duration> serverCpu;
  /// From the first byte of a batch sent to the last byte of its replies.
  Histogram roundTrips;
  /// Present if the options ask for a probe.
  std::optional<Histogram> probeRoundTrips;
};

/// Puts the load on the server. Throws at the first wrong reply or lost connection.
Report run(const Options& options);

}  // namespace dictum::load
