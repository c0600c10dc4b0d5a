#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "commands/core/command_table.hpp"
#include "commands/core/dispatcher.hpp"
#include "commands/scripting/scripting.hpp"
#include "server/config/settings.hpp"
#include "server/persistence/aof/aof.hpp"
#include "server/persistence/loading/loading.hpp"
#include "server/persistence/saving.hpp"
#include "server/persistence/snapshot_opener.hpp"
#include "store/keyspace/store.hpp"

namespace dictum::server {

/// DEBUG RELOAD and DEBUG LOADAOF. Both keep the data in memory if the files turn out to be damaged.
class ReloadCommands {
 public:
  /// `saveAfterFlush` makes the save that an earlier FLUSHALL may still be owed.
  ReloadCommands(const Settings& settings, commands::CommandTable& table, commands::Dispatcher& dispatcher,
                 commands::Scripting& scripting, const SnapshotOpener& opener, Loading& loading,
                 Saving& saving, Aof& aof, std::function<void()> saveAfterFlush);

  /// Whether the snapshot that is being written has a part of a transaction, and so has no place in the
  /// replication stream.
  bool savesInTransaction() const noexcept { return savesInTransaction_; }
  /// `listener` is called when data has been loaded that may differ from what there was.
  void onReloaded(std::function<void()> listener) { onReloaded_ = std::move(listener); }

  commands::Status debugReload(commands::Call& call);
  commands::Status debugLoadAof(commands::Call& call);

 private:
  std::optional<std::string> reloadSnapshot(bool flushes, bool saved);
  std::optional<std::string> loadOrKeepData(std::unique_ptr<Load> load);
  std::optional<std::string> loadNow(std::unique_ptr<Load> load);
  commands::Status checkMayReload(const commands::Call& call) const;

  const Settings& settings_;
  store::Store& store_;
  commands::Dispatcher& dispatcher_;
  commands::Scripting& scripting_;
  const SnapshotOpener& opener_;
  Loading& loading_;
  Saving& saving_;
  Aof& aof_;
  std::function<void()> saveAfterFlush_;
  std::function<void()> onReloaded_ = [] {};
  bool savesInTransaction_ = false;
};

}  // namespace dictum::server
