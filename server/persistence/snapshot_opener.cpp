#include "server/persistence/snapshot_opener.hpp"

#include <string_view>
#include <utility>

namespace dictum::server {

std::unique_ptr<SnapshotLoad> SnapshotOpener::openFile(SnapshotLoad::Options options) const {
  options.dropsExpired = options.dropsExpired && store_.environment().removesKeys();
  options.verifiesChecksum = settings_.rdbChecksum;
  return std::make_unique<SnapshotLoad>(files_, settings_.dbFileName, store_, scripting_,
                                        withSkipping(std::move(options)));
}

std::unique_ptr<SnapshotLoad> SnapshotOpener::openReceived(const ReceivedSnapshot& snapshot,
                                                           bool checksOnly) const {
  // The stream may yet write to a key that has expired by this server's clock.
  return std::make_unique<SnapshotLoad>(snapshot.file, snapshot.size, "the primary's snapshot", store_,
                                        scripting_,
                                        withSkipping({.dropsExpired = false, .checksOnly = checksOnly}));
}

/// Adds what is to be done with data that Dictum does not support.
SnapshotLoad::Options SnapshotOpener::withSkipping(SnapshotLoad::Options options) const {
  options.skipsUnsupportedKeys = settings_.rdbSkipUnsupportedKeys;
  options.hidesKeyNames = settings_.hideUserDataFromLog;
  if (!options.checksOnly)
    options.warn = [&logger = logger_](std::string_view line) { logger.warning(line); };
  return options;
}

}  // namespace dictum::server
