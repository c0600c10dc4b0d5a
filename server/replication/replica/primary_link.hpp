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
#include "commands/scripting/scripting.hpp"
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
/// A connection goes through a `Handshake`, perhaps a `FullSyncReceiver`, and then has a `StreamApplier`. A
/// replacement that has all of its snapshot outlives the connection, and the next one resumes from there.
class PrimaryLink final : InputReader {
 public:
  enum class State : std::uint8_t { Down, Connecting, Handshake, Syncing, Up };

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
  };

  /// `dropReplicas` is called before the history takes another id, which they must learn.
  PrimaryLink(const Settings& settings, commands::CommandTable& table, commands::Dispatcher& dispatcher,
              commands::Clients& clients, commands::Scripting& scripting, Connections& connections,
              Persistence& persistence, Logger& logger, History& history,
              std::function<void(std::string_view cause)> dropReplicas);

  /// Drops the link that there is, if any. It connects from `advance`.
  void follow(std::optional<Address> primary);
  /// Null on a primary.
  const Address* primary() const noexcept { return dialer_ ? &dialer_->address() : nullptr; }

  State state() const noexcept;
  const Record& record() const noexcept { return record_; }
  /// Null unless it is syncing.
  const Download* download() const noexcept { return receiver_ ? &receiver_->download() : nullptr; }
  /// The bytes that have come and have not been applied.
  std::size_t pendingBytes() const noexcept { return applier_ ? connection_->input.size() : 0; }
  std::uint64_t& bytesReceived() noexcept { return bytesReceived_; }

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
  bool applyStream();

  void drop(std::string_view cause);
  void forget(const commands::Client& client);
  void noteFailure(std::string_view cause);
  void backOff();

  const Settings& settings_;
  commands::CommandTable& table_;
  commands::Dispatcher& dispatcher_;
  commands::Clients& clients_;
  commands::Scripting& scripting_;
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
  /// Input waits for something that will not wake the connection.
  bool interrupted_ = false;
  store::Millis upSince_ = 0;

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
