#include "server/persistence/reload_commands.hpp"

#include <algorithm>
#include <cstdint>
#include <stdexcept>
#include <tuple>
#include <vector>

#include "server/admin/debug_commands.hpp"
#include "server/persistence/errors.hpp"

namespace dictum::server {

using namespace commands;

namespace {

constexpr Command reloadRows[] = {
    {"debug|reload", method<&ReloadCommands::debugReload>, Arity{-2}, debugFlags, noKeys,
     "[NOSAVE] [NOFLUSH]", "Saves the snapshot file, empties the databases and loads it again."},
    {"debug|loadaof", method<&ReloadCommands::debugLoadAof>, Arity{2}, debugFlags | NoMulti, noKeys, "",
     "Empties the databases and loads the AOF again."},
};

}  // namespace

ReloadCommands::ReloadCommands(const Settings& settings, CommandTable& table, Dispatcher& dispatcher,
                               Scripting& scripting, const SnapshotOpener& opener, Loading& loading,
                               Saving& saving, Aof& aof, std::function<void()> saveAfterFlush)
    : settings_(settings),
      store_(dispatcher.store()),
      dispatcher_(dispatcher),
      scripting_(scripting),
      opener_(opener),
      loading_(loading),
      saving_(saving),
      aof_(aof),
      saveAfterFlush_(std::move(saveAfterFlush)) {
  table.add(Group::Server, reloadRows, this);
}

Status ReloadCommands::debugReload(Call& call) {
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
std::optional<std::string> ReloadCommands::reloadSnapshot(bool flushes, bool saved) {
  // The data in memory is given up only for a file that is known to load.
  std::unique_ptr<SnapshotLoad> check = opener_.openFile({.checksOnly = true});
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
  const auto failure = loadNow(opener_.openFile({.dropsExpired = !dispatcher_.effects().active()}));
  if (!flushes) std::ignore = scripting_.replaceLibraries(libraries);
  if (!saved) aof_.dataReplaced();
  if (!saved || (failure && flushes)) onReloaded_();
  if (failure) return "Error trying to load the RDB dump: " + *failure;
  saving_.setUnsavedChanges(unsaved);
  return std::nullopt;
}

Status ReloadCommands::debugLoadAof(Call& call) {
  if (const Status allowed = checkMayReload(call); allowed.failed()) return allowed;
  if (const auto failure = aof_.syncNow()) return call.error("ERR ", *failure);
  std::unique_ptr<Load> load;
  try {
    load = aof_.load();
  } catch (const std::runtime_error& failure) {
    return call.error("ERR ", failure.what());
  }
  if (!load) return errors::noAofToLoad;

  saveAfterFlush_();
  const std::uint64_t unsaved = saving_.unsavedChanges();
  const auto failure = loadOrKeepData(std::move(load));
  store_.takeFlushed();
  saving_.setUnsavedChanges(unsaved);
  if (failure) return call.error("ERR ", *failure);
  onReloaded_();
  return call.reply.ok();
}

/// Only replaying an AOF shows whether it loads. So the old data is set aside, and put back after a failure.
std::optional<std::string> ReloadCommands::loadOrKeepData(std::unique_ptr<Load> load) {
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

std::optional<std::string> ReloadCommands::loadNow(std::unique_ptr<Load> load) {
  std::optional<std::string> result;
  loading_.start(std::move(load), [&](const std::optional<std::string>& failure) { result = failure; });
  loading_.finishNow();
  return result;
}

Status ReloadCommands::checkMayReload(const Call& call) const {
  const Status allowed = checkDebugAllowed(settings_, call.client);
  return !allowed.failed() && loading_.active() ? stillLoading : allowed;
}

}  // namespace dictum::server
