#pragma once

namespace dictum::server {

/// The options of the snapshot file.
struct SnapshotSettings {
  bool rdbCompression = true;
};

}  // namespace dictum::server
