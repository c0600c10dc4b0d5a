#include "server/persistence/persistence.hpp"

#include <unistd.h>

#include <cerrno>
#include <stdexcept>
#include <system_error>
#include <tuple>

#include "commands/engine.hpp"
#include "server/admin/debug_commands.hpp"
#include "server/persistence/errors.hpp"

namespace dictum::server {

using namespace commands;

namespace {

constexpr Command reloadCommands[] = {
    {"debug|reload", method<&Persistence::debugReload>, Arity{-2}, debugFlags, noKeys, "[NOSAVE] [NOFLUSH]",
     "Saves the snapshot file, empties the databases and loads it again."},
    {"debug|loadaof", method<&Persistence::debugLoadAof>, Arity{2}, debugFlags | NoMulti, noKeys, "",
     "Empties the databases and loads the append-only log again."},
};

}  // namespace

Persistence::Persistence(Settings& settings, Engine& engine, Cron& cron, Info& info, Logger& logger,
                         Connections& connections, Snapshots& snapshots, Files& files,
                         std::function<void()> stop)
    : settings_(settings),
      store_(engine.store()),
      dispatcher_(engine.dispatcher()),
      scripting_(engine.scripting()),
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
  auto ending = [this, ready = std::move(ready)](const std::optional<std::string>& failure) {
    if (failure) throw std::runtime_error(*failure);
    store_.takeFlushed();
    saving_.setUnsavedChanges(0);
    saving_.removeStaleFiles();
    aof_.start();
    ready();
  };

  std::unique_ptr<Load> load = aof_.load();
  if (!load) {
    const auto [exists, error] = files_.exists(settings_.dbFileName);
    if (error) throw std::system_error(error, "Cannot open " + settings_.dbFileName);
    if (exists) load = loadOfSnapshot({});
  }
  if (load)
    loading_.start(std::move(load), std::move(ending));
  else
    ending(std::nullopt);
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
  if (settings_.appendOnly || aof_.rewriting() || saving_.active() || loading_.active() ||
      store_.environment().heldBy(store::Hold::Replica))
    return "dir cannot change during a save or a load, with appendonly, or on a replica";
  if (::chdir(dir.c_str()) != 0) return std::generic_category().message(errno);
  return std::nullopt;
}

void Persistence::beginReplacingData() {
  saving_.abandon();
  aof_.beginReplacingData();
}

void Persistence::dataReplaced() {
  std::uint64_t changes = saving_.unsavedChanges();
  for (int index = 0; index < store_.databaseCount(); ++index)
    changes += store_.database(index).keyspace().size();
  saving_.setUnsavedChanges(changes);
  aof_.dataReplaced();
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

  // The data in memory is given up only for a file that is known to load.
  auto failure = saves ? saving_.saveNow() : loadNow(loadOfSnapshot({.checksOnly = true}));
  if (failure) return call.error("ERR ", *failure);
  const std::uint64_t unsaved = saving_.unsavedChanges();
  // Without a save, the file need not hold what the log does.
  if (!saves) aof_.beginReplacingData();
  if (flushes) store_.clear(store::Freeing::AtOnce);
  // A key that the log or a replica has must expire where they hear of it.
  failure = loadNow(loadOfSnapshot({.dropsExpired = !dispatcher_.effects().active()}));
  if (!saves) aof_.dataReplaced();
  if (failure) return call.error("ERR Error trying to load the RDB dump: ", *failure);
  saving_.setUnsavedChanges(unsaved);
  return call.reply.ok();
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
  store_.clear(store::Freeing::AtOnce);
  std::ignore = scripting_.replaceLibraries({});
  const auto failure = loadNow(std::move(load));
  store_.takeFlushed();
  saving_.setUnsavedChanges(unsaved);
  if (failure) return call.error("ERR ", *failure);
  return call.reply.ok();
}

std::unique_ptr<Load> Persistence::loadOfSnapshot(SnapshotLoad::Options options) {
  options.dropsExpired = options.dropsExpired && store_.environment().removesKeys();
  options.verifiesChecksum = settings_.rdbChecksum;
  return std::make_unique<SnapshotLoad>(files_, settings_.dbFileName, store_, scripting_, options);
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
  if (dispatcher_.busy() || !store_.takeFlushed()) return;
  if (!settings_.saveRules.empty() && !loading_.active() && !shutdown_.final())
    std::ignore = saving_.saveNow();
}

}  // namespace dictum::server
