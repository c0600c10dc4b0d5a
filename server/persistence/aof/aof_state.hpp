#pragma once

#include "server/config/aof_settings.hpp"

namespace dictum::server {

/// What the log is set to do. `Aof` changes it, and its `Rewriter` goes by it.
struct AofState {
  AofSettings options;
  bool checksums = true;
  /// Start-up's load is over.
  bool started = false;
  /// Follows `appendonly`, but to `no` only when the turn's effects have been logged.
  bool logging = false;
  bool replacingData = false;
};

}  // namespace dictum::server
