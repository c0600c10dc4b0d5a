#pragma once

#include "server/config/aof_settings.hpp"

namespace dictum::server {

/// What the AOF is set to do. `Aof` changes it, and its `Rewriter` reads it.
struct AofState {
  AofSettings options;
  bool checksums = true;
  bool skipsUnsupportedKeys = false;
  bool hidesKeyNames = false;
  /// Start-up's load is over.
  bool started = false;
  /// Follows `appendonly`, but to `no` only when the turn's effects have been written.
  bool appending = false;
  /// A full sync or a reload is replacing the data, which the AOF must not see half done.
  bool replacingData = false;
};

}  // namespace dictum::server
