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
#include "server/network/buffer_pool.hpp"
#include "server/network/client_limits.hpp"
#include "server/network/connection.hpp"
#include "server/network/transport.hpp"
#include "server/system/logger.hpp"
#include "server/tls/contexts.hpp"
#include "server/tls/session.hpp"

namespace dictum::server {

/// Owns the connections and moves their bytes. Their sockets are in one epoll set, for which Asio waits as a
/// whole.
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

  /// Appends what has arrived to each one's input. One that has ended or failed stops running.
  void read(std::span<Connection* const> connections);
  /// Reads once more for a connection whose whole requests have all run. Returns how many bytes came.
  std::size_t readMore(Connection& connection);
  /// Moves a connection's input into the one wide buffer, and with a second call back again.
  void exchangeInput(Connection& connection);
  /// Appends all that the kernel holds for a connection, whatever its state. It does not wait for more.
  void readRemaining(Connection& connection);
  /// Sends as much of each one's output as its socket takes.
  void write(std::span<Connection* const> connections);

  static constexpr std::size_t maxPieces = 64;
  /// Sends the connection's output and then `pieces` at once, straight from where they lie. Returns how many
  /// of their bytes it has taken. If that is not all, it has a turn when its socket takes more, or is killed.
  std::size_t stream(Connection& connection, std::span<const std::string_view> pieces);

  /// Adds to what is done in every turn between running the requests and sending the replies.
  void beforeReplies(std::function<void()> step) { beforeReplies_.push_back(std::move(step)); }
  void prepareReplies() const {
    for (const auto& step : beforeReplies_) step();
  }

  /// Sets what is done just before a transaction that has REPLICAOF NO ONE.
  void beforePromotion(std::function<void()> step) { beforePromotion_ = std::move(step); }
  void preparePromotion() const { beforePromotion_(); }

  /// Gives a connection an output buffer for the turn.
  void prepareOutput(Connection& connection) { outputs_.lendTo(connection.output); }
  /// Takes a client out of the engine, and closes its connection at `settle` once its output has left.
  void hangUp(Connection& connection);
  /// Ends a connection's turn: takes its buffers back and watches for what it needs next, or destroys it.
  /// Returns whether it is still there.
  bool settle(Connection& connection);

  void trimBuffers();
  /// The room in buffers that holds nothing. It is not worth evicting a key for.
  std::size_t spareBytes() const noexcept {
    return limits_.unfilledBytes() + inputs_.spareBytes() + outputs_.spareBytes() + wideInput_.capacity();
  }

  /// Whether a request waits for a pause to end, or for a snapshot. It is O(1) unless one has lately.
  bool anyPostponed() noexcept;
  /// Tells the job of a client, if it has one, what these epoll events say of its leaving.
  void noteLeaving(Connection& connection, std::uint32_t events);
  /// Whether a client has requests that Redis would have run by now. See `Connection::delayed`.
  bool isDelayed(const Connection& connection) const noexcept;
  /// The clients that may have *overdue* requests: delayed ones, and those that have been read and wait for
  /// the client's next share of a turn.
  std::vector<Connection*> overdue();

  const Transport& transport() const noexcept { return *transport_; }
  std::size_t size() const noexcept { return bySocket_.size(); }
  TlsContexts& tls() noexcept { return tlsContexts_; }
  ClientLimits& limits() noexcept { return limits_; }
  NetworkCounters& counters() noexcept { return counters_; }

 private:
  Connection* add(Descriptor socket, commands::Peer peer);
  bool watch(Connection& connection, std::uint32_t interest) const noexcept;
  std::span<char> roomToRead(Connection& connection);
  void writeWithAttachments(Connection& connection);
  void dropOutput(Connection& connection);
  void endWrite(Connection& connection, std::ptrdiff_t result);
  void endInput(Connection& connection, std::ptrdiff_t result);
  std::uint32_t settleState(Connection& connection);
  void destroy(Connection& connection);
  void fail(Connection& connection, std::ptrdiff_t result);

  // These are in connections_tls.cpp. `readTls` and `writeTls` return the connections that they leave alone.
  void attachTls(Connection& connection, std::unique_ptr<TlsSession> session);
  void detachTls(Connection& connection);
  std::span<Connection* const> readTls(std::span<Connection* const> connections);
  void readRemainingTls(Connection& connection);
  void decrypt(Connection& connection, std::string_view ciphertext);
  void noteTlsState(Connection& connection);
  std::span<Connection* const> writeTls(std::span<Connection* const> connections);
  std::size_t streamTls(Connection& connection, std::span<const std::string_view> pieces);
  bool encryptPiece(Connection& connection);
  bool flushTls(Connection& connection);
  void noteTlsSent(Connection& connection, std::ptrdiff_t result);
  std::uint32_t settleTls(Connection& connection, std::uint32_t interest);

  commands::Dispatcher& dispatcher_;
  commands::Clients& clients_;
  store::Environment& environment_;
  std::unique_ptr<Transport> transport_;
  Logger& logger_;
  Descriptor epoll_;
  ConnectionsBySocket bySocket_;
  BufferPool inputs_;
  BufferPool outputs_;
  protocol::Buffer wideInput_;
  std::vector<Transfer> transfers_;
  std::vector<std::function<void()>> beforeReplies_;
  std::vector<std::function<void(commands::Client&)>> resetHandlers_;
  std::function<void()> beforePromotion_ = [] {};
  NetworkCounters counters_;
  ClientLimits limits_;
  bool maybePostponed_ = false;

  TlsContexts tlsContexts_;
  std::function<void(Connection&)> onTlsClient_ = [](Connection&) {};
  /// How many of the connections have TLS.
  std::size_t tlsCount_ = 0;
  /// The two kinds among those being read or written, and the blocks that ciphertext is read into.
  std::vector<Connection*> withTls_;
  std::vector<Connection*> plain_;
  std::vector<protocol::Buffer> arrivals_;
};

}  // namespace dictum::server
