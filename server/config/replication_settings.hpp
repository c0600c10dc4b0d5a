#pragma once

namespace dictum::server {

/// The options of replication.
struct ReplicationSettings {};

}  // namespace dictum::server
