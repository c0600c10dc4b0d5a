#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace dictum::server {

/// The options of the slow log, latency figures and crash reports.
struct DiagnosticsSettings {
  std::int64_t slowLogMicros = 10'000;
  std::int64_t slowLogLength = 128;
  std::int64_t largeRequestBytes = 1 << 20;
  std::int64_t largeRequestLogLength = 128;
  std::int64_t largeReplyBytes = 1 << 20;
  std::int64_t largeReplyLogLength = 128;
  std::int64_t latencyThresholdMillis = 0;
  bool latencyTracking = true;
  std::vector<std::string> latencyPercentiles = {"50", "99", "99.9"};
  bool crashLogEnabled = true;
};

}  // namespace dictum::server
