#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "commands/core/dispatcher.hpp"
#include "server/loop/cron/cron.hpp"
#include "server/persistence/loading/snapshot_load.hpp"
#include "server/persistence/persistence.hpp"
#include "server/replication/history/history.hpp"
#include "server/replication/replica/download.hpp"
#include "server/replication/scratch/scratch_file.hpp"

namespace dictum::server {

/// A replica's side of a full sync: replaces its data with its primary's snapshot.
///
/// Invariant: the old data stays, and is served, until all of the snapshot is in a file and is known to load:
/// its keys, its checksum, its databases and its libraries of functions.
class FullSyncReceiver {
 public:
  enum class Stage : std::uint8_t { Receiving, Checking, Loading, Done, Failed };

  /// `position` is that of the snapshot. `beforeEmptying` is called as the old data is about to go.
  FullSyncReceiver(commands::Dispatcher& dispatcher, Persistence& persistence, Position position,
                   std::function<void()> beforeEmptying);
  FullSyncReceiver(const FullSyncReceiver&) = delete;
  ~FullSyncReceiver();

  Stage stage() const noexcept { return stage_; }
  const Position& position() const noexcept { return position_; }
  const Download& download() const noexcept { return download_; }
  /// Once it is done: the database that is selected where the stream starts.
  int database() const noexcept { return database_; }
  const std::string& failure() const noexcept { return failure_; }

  /// Whether all of the snapshot has arrived, and is yet to become the snapshot file.
  bool willInstall() const noexcept { return stage_ == Stage::Checking && installer_ != nullptr; }

  void receive(protocol::Buffer& input);
  /// Does a slice of the check, or starts the load. Returns whether it wants another.
  bool advance(const Slice& slice);

 private:
  ReceivedSnapshot snapshot() const { return {file_.file(), file_.size()}; }
  void stepCheck();
  void startLoad();
  void readDatabase(const SnapshotLoad& load);
  void fail(std::string failure);

  commands::Dispatcher& dispatcher_;
  Loading& loading_;
  DataReplacer& replacer_;
  Position position_;
  std::function<void()> beforeEmptying_;
  Stage stage_ = Stage::Receiving;
  Download download_;
  ScratchFile file_;
  /// Null if there is nothing to lose, or the check is over.
  std::unique_ptr<SnapshotLoad> check_;
  /// Null if the snapshot is not to become the snapshot file.
  std::unique_ptr<SnapshotInstaller> installer_;
  int database_ = 0;
  std::string failure_;
};

}  // namespace dictum::server
