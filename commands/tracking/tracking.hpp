#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string_view>

#include "commands/core/read_tracker.hpp"
#include "commands/tracking/broadcasts.hpp"
#include "commands/tracking/departed_slots.hpp"
#include "commands/tracking/hidden_expiry.hpp"
#include "commands/tracking/messenger.hpp"
#include "commands/tracking/tracked_keys.hpp"
#include "dict/map.hpp"

namespace dictum::commands {

class Clients;
class CommandTable;
class Dispatcher;

/// Client-side caching: remembers who has read which keys, and tells them when those change.
///
/// Invariants:
/// - `readers_` holds exactly the clients that have tracking on.
/// - `openJobs_` holds only such clients.
/// - The dispatcher and the store report here exactly while there is such a client. Otherwise no key is
/// tracked.
/// - A key leaves the table only with a message to its readers, or with one about all keys.
class Tracking final : public ReadTracker {
 public:
  Tracking(CommandTable& table, Clients& clients, Dispatcher& dispatcher);

  /// Turns tracking on, or changes its options. In BCAST mode the prefixes add to those that the client has.
  void enable(Client& client, const TrackingMode& wanted, std::span<const std::string_view> prefixes);
  void disable(Client& client);

  // What the store's `Observer` hears.
  void keyChanged(Key key);
  void keyLapsed(Key key) { invalidate(key, 0, 0); }
  void keysReplaced();

  /// For hash slots whose keys another node of the cluster may change from now on. Their readers are told by
  /// `doBackgroundWork`.
  void invalidateSlots(const DepartedSlots::Slots& slots) noexcept;

  /// Writes the messages that have been collected. Call it before replies are sent.
  void sendPending();

  /// Follows `tracking-table-max-keys`, of which 0 means no limit. The option must outlive this.
  void followKeyLimit(const std::int64_t& maxKeys) noexcept { maxKeys_ = &maxKeys; }
  /// Starts a look for what has expired but is only hidden. Call it `hz` times a second.
  void tick() noexcept { hiddenExpiry_.beginSweep(); }
  /// Does a little of the work that no client waits for: that look, invalidating slots, meeting a lowered
  /// limit, and freeing a flushed table. Returns whether there is more.
  bool doBackgroundWork();

  std::size_t clientCount() const noexcept { return readers_.size(); }
  const TrackedKeys& keys() const noexcept { return keys_; }
  const Broadcasts& broadcasts() const noexcept { return broadcasts_; }
  const Clients& clients() const noexcept { return clients_; }

 private:
  /// A client's request that runs as a job and has not replied yet.
  struct OpenJob {
    store::Millis start;
    /// Those that have left this node since then.
    DepartedSlots::Slots departedSlots;
  };

  void afterCommand(Client& caller, const Request& request) override;
  void afterRequest(Client& client, const Registered* command) override;
  void beforeResuming(Client& client) override;

  void setActive(bool active);
  ReaderId unusedReaderId() noexcept;
  /// The authors are those that NOLOOP keeps the message from, in default and in BCAST mode; 0 for nobody.
  void invalidate(Key key, ClientId author, ClientId broadcastAuthor);
  void invalidateForReaders(Key key, ClientId author);
  void tellReaders(const TrackedKey& key, ClientId author);
  void sendPendingFlush();
  void followJob(const Client& client);
  bool overLimit() const noexcept;
  void evictOne();

  Clients& clients_;
  Dispatcher& dispatcher_;
  store::Environment& environment_;
  Messenger messenger_;
  TrackedKeys keys_;
  Broadcasts broadcasts_;
  HiddenExpiry hiddenExpiry_;
  DepartedSlots departedSlots_;
  Map<ReaderId, Client*> readers_;
  std::map<ReaderId, OpenJob> openJobs_;
  ReaderId lastReader_ = 0;
  const std::int64_t* maxKeys_ = nullptr;
  /// All clients are still to be told to drop everything. FLUSHALL flushes many databases, and sends one
  /// message.
  bool flushPending_ = false;
};

}  // namespace dictum::commands
