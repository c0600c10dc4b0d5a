#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "commands/core/clients.hpp"
#include "commands/core/command_table.hpp"
#include "commands/core/dispatcher.hpp"
#include "server/config/settings.hpp"
#include "server/loop/cron/cron.hpp"
#include "server/network/connections.hpp"
#include "server/persistence/persistence.hpp"
#include "server/replication/history/history.hpp"
#include "server/replication/replica/dialer.hpp"
#include "server/replication/replica/full_sync_receiver.hpp"
#include "server/replication/replica/handshake.hpp"
#include "server/replication/replica/stream_applier.hpp"
#include "server/system/logger.hpp"

namespace dictum::server {

/// A replica's link to its primary, which it opens again whenever it breaks.
///
/// A connection goes through a `Handshake`, perhaps a `FullSyncReceiver`, and then has a `StreamApplier`.
///
/// Invariants:
/// - At most one of those three exists at a time.
/// - What has arrived whole outlives the connection, however that ends: a snapshot is still loaded, and the
///   stream that had to wait (the *leftover*) is still applied.
/// - There is no connection while there is a leftover, so the next one resumes behind it.
class PrimaryLink final : InputReader {
 public:
  enum class State : std::uint8_t { Down, Connecting, Handshake, Syncing, Up };

  /// What has come of asking the new primary to take over, in a FAILOVER.
  enum class Takeover : std::uint8_t { NotAsked, Asking, Accepted, Refused };

  /// What INFO shows beside the state.
  struct Record {
    store::Millis heardAt = 0;
    /// None if it has never been up.
    std::optional<store::Millis> downSince;
    /// Why it is not up; empty if nothing has gone wrong yet.
    std::string failure;
    /// How often, and why last, something in the stream could not be applied.
    std::uint64_t faults = 0;
    std::string lastFault;
    /// As `faults`, since the statistics were last reset.
    std::uint64_t recentFaults = 0;
  };

  /// `dropReplicas` is called before the history takes another id, which they must learn.
  PrimaryLink(const Settings& settings, commands::CommandTable& table, commands::Dispatcher& dispatcher,
              commands::Clients& clients, Connections& connections, Persistence& persistence, Logger& logger,
              History& history, std::function<void(std::string_view cause)> dropReplicas);

  /// Drops the link that there is, if any. It connects from `advance`. With no new primary, what has
  /// arrived from the old one and is not yet applied is dropped: see `applyArrived`.
  void follow(std::optional<Address> primary);
  /// After `follow`: the server that it names is still a replica of this one, and PSYNC is to promote it.
  void askToTakeOver() noexcept { takeover_ = Takeover::Asking; }
  Takeover takeover() const noexcept { return takeover_; }
  /// Applies all of the stream that has arrived, without waiting for a pause or a snapshot. It may be called
  /// during a command, but does nothing during a load or a long script.
  void applyArrived();
  /// The data has changed behind the primary's back: drops the link, and what has arrived over it.
  void startOver(std::string_view cause);
  /// While another server is known to have the primary's address, no data is taken from there. A link that is
  /// up already stays.
  void avoidAddress(bool avoids) noexcept { avoidsAddress_ = avoids; }
  /// Clients may write to this replica from now on, so a command of the primary may clash with their keys.
  void expectLocalWrites() noexcept { mayHaveOwnKeys_ = true; }

  /// Null on a primary.
  const Address* primary() const noexcept { return dialer_ ? &dialer_->address() : nullptr; }

  State state() const noexcept;
  const Record& record() const noexcept { return record_; }
  /// Null unless it is syncing.
  const Download* download() const noexcept { return receiver_ ? &receiver_->download() : nullptr; }
  /// Whether all of a snapshot has arrived, and is being checked before it is loaded.
  bool checksSnapshot() const noexcept {
    return receiver_ && receiver_->stage() == FullSyncReceiver::Stage::Checking;
  }
  bool willInstallSnapshot() const noexcept { return receiver_ && receiver_->willInstall(); }
  /// The bytes of the stream that have arrived and have not been applied.
  std::size_t pendingBytes() const noexcept {
    return applier_ ? connection_->input.size() : leftover_.input.size();
  }
  /// Whether the leftover is being applied, and so may be waiting for a snapshot.
  bool appliesLeftover() const noexcept { return leftoverApplier_.has_value(); }
  std::uint64_t bytesReceived() const noexcept { return bytesReceived_; }
  void resetStatistics() noexcept { bytesReceived_ = record_.recentFaults = 0; }

  /// Its chore.
  bool advance(const Slice& slice);
  void everyTick() noexcept;
  void everySecond();
  void wantAcknowledgement() noexcept;
  /// Sends an acknowledgement if one is due.
  void acknowledge();

 private:
  bool read(Connection& connection) override;
  void noteArrivals() noexcept;
  void connect();
  void readHandshake();
  bool advanceFullSync(const Slice& slice);
  void startFollowing();
  void makeApplier(std::optional<StreamApplier>& applier, commands::Client& client);
  StreamApplier::Progress applyStream(bool mayWait);
  StreamApplier::Progress applyLeftover(bool mayWait);
  void noteFault(std::string fault);
  void noteSkipped(std::string fault);
  void giveUpOnStream(const StreamApplier& applier);

  void keepLeftover();
  void discardLeftover();
  void drop(std::string_view cause);
  void forget(const commands::Client& client);
  void noteFailure(std::string_view cause);
  void backOff();

  const Settings& settings_;
  commands::CommandTable& table_;
  commands::Dispatcher& dispatcher_;
  commands::Clients& clients_;
  const store::Environment& environment_;
  Connections& connections_;
  Persistence& persistence_;
  Logger& logger_;
  History& history_;
  std::function<void(std::string_view)> dropReplicas_;

  std::optional<Dialer> dialer_;
  Connection* connection_ = nullptr;
  std::optional<Handshake> handshake_;
  std::optional<FullSyncReceiver> receiver_;
  std::optional<StreamApplier> applier_;
  /// Stands in for a connection that has ended. Its input is the leftover.
  commands::Client leftover_;
  std::optional<StreamApplier> leftoverApplier_;
  Takeover takeover_ = Takeover::NotAsked;
  bool avoidsAddress_ = false;
  /// Some keys may not be those that the stream was written for: local ones, or those of a writable replica
  /// further up the chain. A command that fails on one is skipped.
  bool mayHaveOwnKeys_ = false;
  /// The next full sync is to repair a data error. One that comes after it cannot be repaired that way.
  bool repairsDataError_ = false;
  /// A primary so old that it has only SYNC would answer an acknowledgement, in the middle of its stream.
  bool acknowledges_ = true;
  /// Input waits for something that will not wake the connection.
  bool interrupted_ = false;
  store::Millis upSince_ = 0;
  store::Millis skipLoggedAt_ = 0;

  /// When it connects next; and how long it waits after a broken link, and after data that it cannot take.
  store::Millis retryAt_ = 0;
  store::Millis retryDelay_ = 0;
  store::Millis backOffDelay_ = 0;

  /// The size of the input when it was last looked at.
  std::size_t inputSeen_ = 0;
  std::uint64_t bytesReceived_ = 0;
  Record record_;
};

}  // namespace dictum::server
