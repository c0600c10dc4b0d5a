#include "server/persistence/persistence.hpp"

#include <unistd.h>

#include <cerrno>
#include <stdexcept>
#include <system_error>
#include <tuple>
#include <utility>

#include "commands/engine.hpp"

namespace dictum::server {

Persistence::Persistence(Settings& settings, commands::Engine& engine, Cron& cron, Info& info, Logger& logger,
                         Connections& connections, Snapshots& snapshots, Files& files,
                         std::function<void()> stop)
    : settings_(settings),
      store_(engine.store()),
      dispatcher_(engine.dispatcher()),
      files_(files),
      opener_(settings, store_, engine.scripting(), logger, files),
      loading_(dispatcher_, cron, info, logger),
      saving_(settings, engine.table(), dispatcher_, cron, info, logger, snapshots, files),
      aof_(settings, engine.table(), dispatcher_, engine.clients(), engine.scripting(), cron, info, logger,
           connections, snapshots, files),
      shutdown_(settings, engine.table(), dispatcher_, engine.clients(), cron, logger, loading_, saving_,
                aof_, std::move(stop)),
      replacer_(settings, store_, engine.scripting(), cron, logger, files, opener_, loading_, saving_, aof_),
      reloadCommands_(settings, engine.table(), dispatcher_, engine.scripting(), opener_, loading_, saving_,
                      aof_, [this] { saveAfterFlush(); }) {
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
          opener_.openFile({.dropsExpired = !resumes, .dropsExpiredUnsupported = true});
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
    replacer_.removeStaleCopy();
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
  const std::unique_ptr<SnapshotLoad> front = opener_.openFile({.checksOnly = true});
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

/// Flushed data must not come back with a restart. This comes before FLUSHALL's reply, but after the
/// transaction or script that it is part of.
void Persistence::saveAfterFlush() {
  if (dispatcher_.gate().busy() || !store_.takeFlushed()) return;
  if (!settings_.saveRules.empty() && !loading_.active() && !shutdown_.final())
    std::ignore = saving_.saveNow();
}

}  // namespace dictum::server
