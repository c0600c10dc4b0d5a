#pragma once

#include "server/persistence/disk/snapshot_file.hpp"
#include "store/snapshot/output.hpp"

namespace dictum::server {

/// Writes all data in one go, at the pace of the disk, and closes the file. Nothing changes meanwhile, so it
/// needs no marks, and a snapshot that is running for the AOF or a replica is not disturbed.
void writeWholeSnapshot(store::Store& store, const store::SnapshotPreamble& preamble, SnapshotFile& file);

}  // namespace dictum::server
