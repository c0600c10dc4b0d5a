#pragma once

namespace dictum::server {

/// The options of the slow log, latency figures and crash reports.
struct DiagnosticsSettings {};

}  // namespace dictum::server
