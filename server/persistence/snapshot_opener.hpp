#pragma once

#include <cstdint>
#include <memory>

#include "commands/scripting/scripting.hpp"
#include "server/config/settings.hpp"
#include "server/persistence/disk/files.hpp"
#include "server/persistence/loading/snapshot_load.hpp"
#include "server/system/logger.hpp"
#include "store/keyspace/store.hpp"

namespace dictum::server {

/// A snapshot that a replica has received from its primary.
struct ReceivedSnapshot {
  std::shared_ptr<File> file;
  std::uint64_t size;
};

/// Opens snapshots for loading, with the server's options applied.
class SnapshotOpener {
 public:
  SnapshotOpener(const Settings& settings, store::Store& store, commands::Scripting& scripting,
                 Logger& logger, Files& files) noexcept
      : settings_(settings), store_(store), scripting_(scripting), logger_(logger), files_(files) {}

  /// The file that `dbfilename` names.
  std::unique_ptr<SnapshotLoad> openFile(SnapshotLoad::Options options) const;
  std::unique_ptr<SnapshotLoad> openReceived(const ReceivedSnapshot& snapshot, bool checksOnly) const;

 private:
  SnapshotLoad::Options withSkipping(SnapshotLoad::Options options) const;

  const Settings& settings_;
  store::Store& store_;
  commands::Scripting& scripting_;
  Logger& logger_;
  Files& files_;
};

}  // namespace dictum::server
