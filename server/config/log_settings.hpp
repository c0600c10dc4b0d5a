#pragma once

namespace dictum::server {

/// The options of the append-only log.
struct LogSettings {};

}  // namespace dictum::server
