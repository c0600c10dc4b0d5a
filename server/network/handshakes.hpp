#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string_view>

#include "commands/core/client.hpp"
#include "server/config/settings.hpp"
#include "server/network/connections.hpp"
#include "server/system/descriptor.hpp"
#include "server/system/logger.hpp"
#include "server/tls/session.hpp"

namespace dictum::server {

/// The peers that have connected to the TLS port and are not yet clients. A handshake costs as much as
/// thousands of requests, so they have epoll sets of their own and are served in slices between turns.
/// Handshakes that are under way go before new ones. Otherwise no client of a burst would be served until all
/// had been answered once, and by then they might all have given up.
///
/// Invariants:
/// - A pending socket is in `underWay_` if it has a session, and else in `newcomers_`. It is in neither when
///   it goes to the `Connections`.
/// - After `makeRoom`, handshakes and connections together hold only a few more sockets than `maxclients`.
class Handshakes {
 public:
  Handshakes(const Settings& settings, Connections& connections, Logger& logger);

  void start(Descriptor socket, commands::Peer peer);
  /// For after any accept: drops the oldest handshakes if the sockets are too many.
  void makeRoom();

  /// Serves those that are ready, for about a millisecond at most.
  void advance();
  /// Whether the last `advance` stopped with work left, which no event will announce again.
  bool behind() const noexcept { return behind_; }
  /// Drops those that have kept the server waiting for ten seconds, or for `timeout` if that is less.
  void everySecond();

 private:
  struct Pending {
    Descriptor socket;
    commands::Peer peer;
    /// Null until the peer has sent something.
    std::unique_ptr<TlsSession> session;
    std::int64_t secondsWaited = 0;
    bool awaitsRoom = false;
  };
  /// By order of arrival.
  using Queue = std::map<std::uint64_t, Pending>;

  Queue::iterator nextReady();
  void step(Queue::iterator entry);
  bool begin(Queue::iterator entry, const TlsContext& context);
  void finish(Queue::iterator entry, std::string_view requests);
  bool sendUnsent(Queue::iterator entry);
  bool watch(Queue::iterator entry, int operation) const noexcept;
  void drop(Queue::iterator entry, std::string_view cause);

  const Settings& settings_;
  Connections& connections_;
  Logger& logger_;
  Descriptor newcomers_;
  Descriptor underWay_;
  Queue pending_;
  std::uint64_t arrivals_ = 0;
  std::uint64_t steps_ = 0;
  bool behind_ = false;
};

}  // namespace dictum::server
