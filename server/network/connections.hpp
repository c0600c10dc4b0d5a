#pragma once

#include <sys/epoll.h>

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "commands/core/clients.hpp"
#include "commands/core/dispatcher.hpp"
#include "server/config/settings.hpp"
#include "server/network/client_limits.hpp"
#include "server/network/connection.hpp"
#include "server/network/traffic.hpp"
#include "server/network/transport.hpp"
#include "server/system/logger.hpp"
#include "server/tls/contexts.hpp"
#include "server/tls/session.hpp"

namespace dictum::server {

/// Owns the connections: it lets them in, watches their sockets and closes them. The sockets are in one epoll
/// set, for which Asio waits as a whole. `Traffic` moves their bytes.
///
/// Invariants:
/// - A connection is found under the number of its socket, which is open for as long as it exists.
/// - A socket is in the epoll set exactly while its connection's `interest` is not 0.
/// - A connection is destroyed only outside a turn, and after it has left the `Clients`.
class Connections {
 public:
  Connections(const Settings& settings, commands::Dispatcher& dispatcher, commands::Clients& clients,
              std::unique_ptr<Transport> transport, Logger& logger);
  ~Connections();

  /// Tells the peer why, and closes the socket, if `maxclients` or protected mode keeps it out.
  void adopt(Descriptor socket, commands::Peer peer);
  /// As `adopt`, after a TLS handshake. `requests` is the plaintext that came with its last message.
  void adoptTls(Descriptor socket, commands::Peer peer, std::unique_ptr<TlsSession> session,
                std::string_view requests);
  /// Sets what is done with each new client that has TLS, before its first request.
  void onTlsClient(std::function<void(Connection&)> step) { onTlsClient_ = std::move(step); }

  /// Takes a socket with which this server is connecting to a primary, with TLS if `peer` says so. Null if it
  /// cannot be watched.
  Connection* adoptLink(Descriptor socket, commands::Peer peer, InputReader& reader);
  /// Null for an internal client.
  Connection* of(const commands::Client& client) noexcept;
  /// As `Clients::onReset`, for a part that is destroyed before the connections are.
  void onReset(std::function<void(commands::Client&)> forget) { resetHandlers_.push_back(std::move(forget)); }

  /// The descriptor that is readable while any socket is ready.
  int readiness() const noexcept { return epoll_.get(); }
  /// Fills in events and returns those. Their `data.ptr` is a `Connection`, or null for an interruption.
  std::span<epoll_event> poll(std::span<epoll_event> events,
                              std::chrono::milliseconds timeout) const noexcept;
  /// Makes `poll` return when something new arrives at `descriptor`, such as a client at a listener.
  void interruptAt(int descriptor) const;
  /// The same, and also when a descriptor that was full takes more.
  void interruptAtInputOrRoom(int descriptor) const;

  Traffic& traffic() noexcept { return traffic_; }

  /// Adds to what is done in every turn between running the requests and sending the replies.
  void beforeReplies(std::function<void()> step) { beforeReplies_.push_back(std::move(step)); }
  void prepareReplies() const {
    for (const auto& step : beforeReplies_) step();
  }

  /// Sets what is done just before a transaction that has REPLICAOF NO ONE.
  void beforePromotion(std::function<void()> step) { beforePromotion_ = std::move(step); }
  void preparePromotion() const { beforePromotion_(); }

  /// Ends a connection's turn: takes its buffers back and watches for what it needs next, or destroys it.
  /// Returns whether it is still there.
  bool settle(Connection& connection);

  /// The room in buffers that holds nothing. It is not worth evicting a key for.
  std::size_t spareBytes() const noexcept { return limits_.unfilledBytes() + traffic_.spareBytes(); }

  /// Whether a request waits for a pause to end, or for a snapshot. It is O(1) unless one has lately.
  bool anyPostponed() noexcept;
  /// Tells the job of a client, if it has one, what these epoll events say of its leaving.
  void noteLeaving(Connection& connection, std::uint32_t events);
  /// Whether a client has requests that Redis would have run by now. See `Connection::delayed`.
  bool isDelayed(const Connection& connection) const noexcept;
  /// The clients that may have *overdue* requests: delayed ones, and those that have been read and wait for
  /// the client's next share of a turn.
  std::vector<Connection*> overdue();

  const Transport& transport() const noexcept { return traffic_.transport(); }
  std::size_t size() const noexcept { return bySocket_.size(); }
  TlsContexts& tls() noexcept { return tlsContexts_; }
  ClientLimits& limits() noexcept { return limits_; }
  NetworkCounters& counters() noexcept { return traffic_.counters(); }

 private:
  Connection* add(Descriptor socket, commands::Peer peer);
  bool watch(Connection& connection, std::uint32_t interest) const noexcept;
  std::uint32_t settleState(Connection& connection);
  void destroy(Connection& connection);

  commands::Dispatcher& dispatcher_;
  commands::Clients& clients_;
  Logger& logger_;
  Descriptor epoll_;
  ConnectionsBySocket bySocket_;
  Traffic traffic_;
  ClientLimits limits_;
  TlsContexts tlsContexts_;
  bool maybePostponed_ = false;

  std::vector<std::function<void()>> beforeReplies_;
  std::vector<std::function<void(commands::Client&)>> resetHandlers_;
  std::function<void()> beforePromotion_ = [] {};
  std::function<void(Connection&)> onTlsClient_ = [](Connection&) {};
};

}  // namespace dictum::server
