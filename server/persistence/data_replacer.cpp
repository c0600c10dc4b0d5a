#include "server/persistence/data_replacer.hpp"

#include <cstdint>
#include <tuple>
#include <utility>

#include "dict/check.hpp"
#include "store/rdb/version.hpp"
#include "store/text/concat.hpp"

namespace dictum::server {

bool DataReplacer::hasDataToLose() const {
  for (int index = 0; index < store_.databaseCount(); ++index)
    if (store_.database(index).keyspace().size() > 0) return true;
  return scripting_.libraryCount() > 0 || files_.exists(settings_.dbFileName).value;
}

std::unique_ptr<SnapshotLoad> DataReplacer::beginCheck(const ReceivedSnapshot& snapshot) const {
  return opener_.openReceived(snapshot, true);
}

std::unique_ptr<SnapshotInstaller> DataReplacer::beginInstalling(const ReceivedSnapshot& snapshot) {
  if (deletesSyncFiles()) return nullptr;
  if (settings_.saveRules.empty() && !saving_.active() && !files_.exists(settings_.dbFileName).value)
    return nullptr;
  return std::make_unique<SnapshotInstaller>(files_, snapshot.file, snapshot.size, pathOfCopy(),
                                             [&cron = cron_] { cron.wake(); });
}

void DataReplacer::removeStaleCopy() {
  if (files_.exists(pathOfCopy()).value) std::ignore = files_.remove(pathOfCopy());
}

/// It differs between servers that share a folder, and stays the same for start-up to find after a crash.
std::string DataReplacer::pathOfCopy() const {
  return store::concat("temp-sync-", settings_.port != 0 ? settings_.port : settings_.tlsPort, '-',
                       settings_.dbFileName);
}

bool DataReplacer::stopSaving() {
  saving_.abandon();
  return !saving_.active();
}

void DataReplacer::replace(const ReceivedSnapshot& snapshot, SnapshotInstaller* installer, Ending ending) {
  check(!saving_.active(), "no save of the old data outlives it");
  const std::string path = settings_.dbFileName;
  const bool isFirstFile = installer != nullptr && !files_.exists(path).value;
  const auto notInstalled = installer ? installer->installAs(path) : std::nullopt;
  if (notInstalled)
    logger_.warning(path, " is from before the full sync until the next save: ", *notInstalled);
  installed_ = installer != nullptr && !notInstalled;
  if (deletesSyncFiles()) std::ignore = files_.remove(path);

  aof_.beginReplacingData();
  removeAllData();
  std::unique_ptr<SnapshotLoad> load = opener_.openReceived(snapshot, false);
  auto end = [this, path, isFirstFile, &started = *load,
              ending = std::move(ending)](const std::optional<std::string>& failure) {
    // A server that had nothing to lose has not checked the snapshot.
    if (failure && isFirstFile) std::ignore = files_.remove(path);
    endReplacing(failure.has_value());
    // The file is as the primary sent it, which may not suit the server that `rdb-dialect` names.
    if (!failure && installed_ && !store::rdb::reads(settings_.rdbDialect, started.version()))
      saving_.schedule();
    ending(started, failure);
  };
  loading_.start(std::move(load), std::move(end));
}

/// Whether the option `rdb-del-sync-files` applies: a server without persistence is to keep no data on disk.
bool DataReplacer::deletesSyncFiles() const {
  return settings_.rdbDeleteSyncFiles && settings_.saveRules.empty() && !settings_.appendOnly;
}

void DataReplacer::endReplacing(bool failed) {
  if (failed) {
    // Half of the data must not be served, and neither a `save` rule nor the AOF is to record the loss.
    removeAllData();
    saving_.setUnsavedChanges(0);
    return;
  }
  std::uint64_t changes = saving_.unsavedChanges();
  for (int index = 0; index < store_.databaseCount(); ++index)
    changes += store_.database(index).keyspace().size();
  saving_.setUnsavedChanges(installed_ ? 0 : changes);
  aof_.dataReplaced();
}

void DataReplacer::removeAllData() {
  store_.clear(store::Freeing::InBackground);
  std::ignore = scripting_.replaceLibraries({});
}

}  // namespace dictum::server
