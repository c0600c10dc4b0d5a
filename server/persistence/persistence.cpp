#include "server/persistence/persistence.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <stdexcept>
#include <system_error>
#include <tuple>
#include <vector>

#include "commands/engine.hpp"
#include "dict/check.hpp"
#include "server/admin/debug_commands.hpp"
#include "server/persistence/errors.hpp"
#include "store/rdb/version.hpp"

namespace dictum::server {

using namespace commands;

namespace {

constexpr Command reloadCommands[] = {
    {"debug|reload", method<&Persistence::debugReload>, Arity{-2}, debugFlags, noKeys, "[NOSAVE] [NOFLUSH]",
     "Saves the snapshot file, empties the databases and loads it again."},
    {"debug|loadaof", method<&Persistence::debugLoadAof>, Arity{2}, debugFlags | NoMulti, noKeys, "",
     "Empties the databases and loads the AOF again."},
};

}  // namespace

Persistence::Persistence(Settings& settings, Engine& engine, Cron& cron, Info& info, Logger& logger,
                         Connections& connections, Snapshots& snapshots, Files& files,
                         std::function<void()> stop)
    : settings_(settings),
      store_(engine.store()),
      dispatcher_(engine.dispatcher()),
      scripting_(engine.scripting()),
      cron_(cron),
      logger_(logger),
      files_(files),
      loading_(dispatcher_, cron, info, logger),
      saving_(settings, engine.table(), dispatcher_, cron, info, logger, snapshots, files),
      aof_(settings, engine.table(), dispatcher_, engine.clients(), scripting_, cron, info, logger,
           connections, snapshots, files),
      shutdown_(settings, engine.table(), dispatcher_, engine.clients(), cron, logger, loading_, saving_,
                aof_, std::move(stop)) {
  engine.table().add(Group::Server, reloadCommands, this);
  connections.beforeReplies([this] { saveAfterFlush(); });
  // A primary's FLUSHALL has no reply.
  cron.everyTick([this] { saveAfterFlush(); });
}

void Persistence::start(std::function<void()> ready) {
  std::unique_ptr<Load> load = aof_.load();
  const SnapshotLoad* resumable = nullptr;
  if (!load) {
    const auto [exists, error] = files_.exists(settings_.dbFileName);
    if (error) throw std::system_error(error, "Cannot open " + settings_.dbFileName);
    if (exists) {
      const bool resumes = snapshotIsResumable();
      std::unique_ptr<SnapshotLoad> snapshot =
          loadOfSnapshot({.dropsExpired = !resumes, .dropsExpiredUnsupported = true});
      if (resumes) resumable = snapshot.get();
      load = std::move(snapshot);
    }
  }

  auto ending = [this, resumable, ready = std::move(ready)](const std::optional<std::string>& failure) {
    if (failure) throw std::runtime_error(*failure);
    // The other side may still have a key that was left out, or may have put off its deadline.
    if (resumable != nullptr && resumable->keysExpired() == 0) onResumable_(*resumable);
    store_.takeFlushed();
    saving_.setUnsavedChanges(0);
    saving_.removeStaleFiles();
    if (files_.exists(pathOfReceivedCopy()).value) std::ignore = files_.remove(pathOfReceivedCopy());
    aof_.start();
    ready();
  };
  if (load)
    loading_.start(std::move(load), std::move(ending));
  else
    ending(std::nullopt);
}

bool Persistence::snapshotIsResumable() {
  // Replicas would keep the keys that are left out here.
  if (settings_.rdbSkipUnsupportedKeys && !store_.environment().heldBy(store::Hold::Replica)) return false;
  const std::unique_ptr<SnapshotLoad> front = loadOfSnapshot({.checksOnly = true});
  if (front->readLeadingFields() == Load::Progress::Failed) throw std::runtime_error(front->failure());
  return front->auxiliary("repl-id").has_value();
}

void Persistence::apply(const Settings& wanted) {
  saving_.apply(wanted);
  aof_.apply(wanted);
}

std::optional<std::string> Persistence::changeFolder(const std::string& dir) {
  const auto isRelative = [](const std::string& path) { return !path.empty() && !path.starts_with('/'); };
  if (dir == settings_.dir) return std::nullopt;
  if (!dir.starts_with('/')) return "dir must be an absolute path";
  if (isRelative(settings_.pidFile) || isRelative(settings_.unixSocket))
    return "dir cannot change, as pidfile or unixsocket is relative to it";
  if (settings_.clusterEnabled && isRelative(settings_.clusterConfigFile))
    return "dir cannot change, as cluster-config-file is relative to it";
  if (settings_.appendOnly || aof_.rewriting() || saving_.active() || loading_.active() ||
      store_.environment().heldBy(store::Hold::Replica))
    return "dir cannot change during a save or a load, with appendonly, or on a replica";
  if (::chdir(dir.c_str()) != 0) return std::generic_category().message(errno);
  return std::nullopt;
}

bool Persistence::holdsData() const {
  for (int index = 0; index < store_.databaseCount(); ++index)
    if (store_.database(index).keyspace().size() > 0) return true;
  return scripting_.libraryCount() > 0 || files_.exists(settings_.dbFileName).value;
}

std::unique_ptr<SnapshotLoad> Persistence::checkOfReceived(const Received& snapshot) {
  return loadOfReceived(snapshot, true);
}

std::unique_ptr<SnapshotInstaller> Persistence::installerOfReceived(const Received& snapshot) {
  if (deletesSyncFiles()) return nullptr;
  if (settings_.saveRules.empty() && !saving_.active() && !files_.exists(settings_.dbFileName).value)
    return nullptr;
  return std::make_unique<SnapshotInstaller>(files_, snapshot.file, snapshot.size, pathOfReceivedCopy(),
                                             [&cron = cron_] { cron.wake(); });
}

/// It differs between servers that share a folder, and stays the same for start-up to find after a crash.
std::string Persistence::pathOfReceivedCopy() const {
  return store::concat("temp-sync-", settings_.port != 0 ? settings_.port : settings_.tlsPort, '-',
                       settings_.dbFileName);
}

bool Persistence::stopSaving() {
  saving_.abandon();
  return !saving_.active();
}

void Persistence::replaceData(const Received& snapshot, SnapshotInstaller* installer, ReplaceEnding ending) {
  check(!saving_.active(), "no save of the old data outlives it");
  const std::string path = settings_.dbFileName;
  const bool isFirstFile = installer != nullptr && !files_.exists(path).value;
  const auto notInstalled = installer ? installer->installAs(path) : std::nullopt;
  if (notInstalled)
    logger_.warning(path, " is from before the full sync until the next save: ", *notInstalled);
  installed_ = installer != nullptr && !notInstalled;
  if (deletesSyncFiles()) std::ignore = files_.remove(path);

  aof_.beginReplacingData();
  removeAllData(store::Freeing::InBackground);
  std::unique_ptr<SnapshotLoad> load = loadOfReceived(snapshot, false);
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
bool Persistence::deletesSyncFiles() const {
  const auto option = settings_.ignoredValues.find("rdb-del-sync-files");
  return option != settings_.ignoredValues.end() && isKeyword(option->second, "yes") &&
         settings_.saveRules.empty() && !settings_.appendOnly;
}

void Persistence::endReplacing(bool failed) {
  if (failed) {
    // Half of the data must not be served, and neither a `save` rule nor the AOF is to record the loss.
    removeAllData(store::Freeing::InBackground);
    saving_.setUnsavedChanges(0);
    return;
  }
  std::uint64_t changes = saving_.unsavedChanges();
  for (int index = 0; index < store_.databaseCount(); ++index)
    changes += store_.database(index).keyspace().size();
  saving_.setUnsavedChanges(installed_ ? 0 : changes);
  aof_.dataReplaced();
}

void Persistence::removeAllData(store::Freeing freeing) {
  store_.clear(freeing);
  std::ignore = scripting_.replaceLibraries({});
}

Status Persistence::debugReload(Call& call) {
  if (const Status allowed = checkMayReload(call); allowed.failed()) return allowed;
  bool saves = true;
  bool flushes = true;
  bool merges = false;
  while (!call.args.done()) {
    if (call.args.accept("nosave"))
      saves = false;
    else if (call.args.accept("noflush"))
      flushes = false;
    else if (call.args.accept("merge"))
      merges = true;
    else
      return errors::reloadOptions;
  }
  if (merges && !flushes) return errors::reloadCannotMerge;

  savesInTransaction_ = !call.mayBlock();
  const auto unsaved = saves ? saving_.saveNow() : std::nullopt;
  savesInTransaction_ = false;
  if (unsaved) return call.error("ERR ", *unsaved);
  if (const auto failure = reloadSnapshot(flushes, saves)) return call.error("ERR ", *failure);
  return call.reply.ok();
}

/// `saved` says that the file holds just what is in memory.
std::optional<std::string> Persistence::reloadSnapshot(bool flushes, bool saved) {
  // The data in memory is given up only for a file that is known to load.
  std::unique_ptr<SnapshotLoad> check = loadOfSnapshot({.checksOnly = true});
  Load::Progress progress = Load::Progress::More;
  while (progress == Load::Progress::More) progress = check->step();
  if (progress == Load::Progress::Failed) return check->failure();

  std::vector<std::string> libraries = flushes ? std::vector<std::string>() : scripting_.librarySources();
  for (const std::string& library : check->libraries())
    if (std::ranges::find(libraries, library) == libraries.end()) libraries.push_back(library);
  if (auto refusal = flushes ? std::nullopt : scripting_.checkLibraries(libraries))
    return "A library of functions in the file clashes with one in memory: " + *refusal;
  check.reset();

  const std::uint64_t unsaved = saving_.unsavedChanges();
  // Without a save, the file need not hold what the AOF does.
  if (!saved) aof_.beginReplacingData();
  if (flushes) store_.clear(store::Freeing::AtOnce);
  // A key that the AOF or a replica has must expire where they hear of it.
  const auto failure = loadNow(loadOfSnapshot({.dropsExpired = !dispatcher_.effects().active()}));
  if (!flushes) std::ignore = scripting_.replaceLibraries(libraries);
  if (!saved) aof_.dataReplaced();
  if (!saved || (failure && flushes)) onReloaded_();
  if (failure) return "Error trying to load the RDB dump: " + *failure;
  saving_.setUnsavedChanges(unsaved);
  return std::nullopt;
}

Status Persistence::debugLoadAof(Call& call) {
  if (const Status allowed = checkMayReload(call); allowed.failed()) return allowed;
  if (const auto failure = aof_.syncNow()) return call.error("ERR ", *failure);
  std::unique_ptr<Load> load;
  try {
    load = aof_.load();
  } catch (const std::runtime_error& failure) {
    return call.error("ERR ", failure.what());
  }
  if (!load) return errors::noAofToLoad;

  saveAfterFlush();
  const std::uint64_t unsaved = saving_.unsavedChanges();
  const auto failure = loadOrKeepData(std::move(load));
  store_.takeFlushed();
  saving_.setUnsavedChanges(unsaved);
  if (failure) return call.error("ERR ", *failure);
  onReloaded_();
  return call.reply.ok();
}

/// Only replaying an AOF shows whether it loads. So the old data is set aside, and put back after a failure.
std::optional<std::string> Persistence::loadOrKeepData(std::unique_ptr<Load> load) {
  const std::vector<std::string> libraries = scripting_.librarySources();
  std::ignore = scripting_.replaceLibraries({});
  std::vector<std::unique_ptr<store::Database>> aside;
  for (int index = 0; index < store_.databaseCount(); ++index) {
    aside.push_back(std::make_unique<store::Database>(store_.environment(), index));
    aside.back()->swapKeys(store_.database(index));
  }
  auto failure = loadNow(std::move(load));
  if (failure) std::ignore = scripting_.replaceLibraries(libraries);
  for (const auto& database : aside) {
    if (failure) database->swapKeys(store_.database(database->index()));
    database->flush(store::Freeing::AtOnce);
  }
  return failure;
}

std::unique_ptr<SnapshotLoad> Persistence::loadOfReceived(const Received& snapshot, bool checksOnly) {
  // The stream may yet write to a key that has expired by this server's clock.
  return std::make_unique<SnapshotLoad>(snapshot.file, snapshot.size, "the primary's snapshot", store_,
                                        scripting_,
                                        withSkipping({.dropsExpired = false, .checksOnly = checksOnly}));
}

/// Adds what is to be done with data that Dictum does not support.
SnapshotLoad::Options Persistence::withSkipping(SnapshotLoad::Options options) const {
  options.skipsUnsupportedKeys = settings_.rdbSkipUnsupportedKeys;
  options.hidesKeyNames = settings_.hideUserDataFromLog;
  if (!options.checksOnly)
    options.warn = [&logger = logger_](std::string_view line) { logger.warning(line); };
  return options;
}

std::unique_ptr<SnapshotLoad> Persistence::loadOfSnapshot(SnapshotLoad::Options options) {
  options.dropsExpired = options.dropsExpired && store_.environment().removesKeys();
  options.verifiesChecksum = settings_.rdbChecksum;
  return std::make_unique<SnapshotLoad>(files_, settings_.dbFileName, store_, scripting_,
                                        withSkipping(std::move(options)));
}

std::optional<std::string> Persistence::loadNow(std::unique_ptr<Load> load) {
  std::optional<std::string> result;
  loading_.start(std::move(load), [&](const std::optional<std::string>& failure) { result = failure; });
  loading_.finishNow();
  return result;
}

Status Persistence::checkMayReload(const Call& call) const {
  const Status allowed = checkDebugAllowed(settings_, call.client);
  return !allowed.failed() && loading_.active() ? stillLoading : allowed;
}

/// Flushed data must not come back with a restart. This comes before FLUSHALL's reply, but after the
/// transaction or script that it is part of.
void Persistence::saveAfterFlush() {
  if (dispatcher_.gate().busy() || !store_.takeFlushed()) return;
  if (!settings_.saveRules.empty() && !loading_.active() && !shutdown_.final())
    std::ignore = saving_.saveNow();
}

}  // namespace dictum::server
