#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "commands/core/clients.hpp"
#include "server/network/buffer_pool.hpp"
#include "server/network/client_limits.hpp"
#include "server/network/connection.hpp"
#include "server/network/counters.hpp"
#include "server/network/transport.hpp"
#include "server/system/logger.hpp"
#include "server/tls/session.hpp"

namespace dictum::server {

/// Moves bytes between the connections' buffers and their sockets, through TLS where they have it, and lends
/// them those buffers. It may end a connection, but closing that is left to `Connections`.
///
/// Invariant: `tlsCount_` is the number of connections between `attachTls` and `detachTls`.
class Traffic {
 public:
  Traffic(store::Environment& environment, commands::Clients& clients, ClientLimits& limits,
          std::unique_ptr<Transport> transport, Logger& logger);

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
  void dropOutput(Connection& connection);

  /// Takes a client out of the engine. Its connection is closed once its output has left.
  void hangUp(Connection& connection);

  /// Gives a connection an output buffer for the turn.
  void prepareOutput(Connection& connection) { outputs_.lendTo(connection.output); }
  /// Takes back, at the end of its turn, the buffers that hold little or nothing.
  [[gnu::always_inline]] void takeBuffersBack(Connection& connection) {
    if (connection.role != Connection::Role::Primary || connection.input.capacity() > 4 * linkReadBytes)
        [[likely]]
      inputs_.takeBackFrom(connection.input);
    outputs_.takeBackFrom(connection.output);
  }
  void trimBuffers();
  std::size_t spareBytes() const noexcept {
    return inputs_.spareBytes() + outputs_.spareBytes() + wideInput_.capacity();
  }

  /// `requests` is the plaintext that came with the last message of the handshake, if that is done.
  void attachTls(Connection& connection, std::unique_ptr<TlsSession> session, std::string_view requests = {});
  void detachTls(Connection& connection);
  /// Ends the turn of a connection with TLS. Returns the epoll events to watch for, given those of a plain
  /// one.
  std::uint32_t settleTls(Connection& connection, std::uint32_t interest);

  const Transport& transport() const noexcept { return *transport_; }
  NetworkCounters& counters() noexcept { return counters_; }

 private:
  /// How much is read from a primary at a time. Its link keeps a buffer of about this size to itself.
  static constexpr std::size_t linkReadBytes = std::size_t{256} << 10;

  std::span<char> roomToRead(Connection& connection);
  void endInput(Connection& connection, std::ptrdiff_t result);
  void writeWithAttachments(Connection& connection);
  void endWrite(Connection& connection, std::ptrdiff_t result);
  void afterFailedSend(Connection& connection, std::ptrdiff_t result);
  void fail(Connection& connection, std::ptrdiff_t result);

  // These are in traffic_tls.cpp. `readTls` and `writeTls` return the connections that they leave alone.
  std::span<Connection* const> readTls(std::span<Connection* const> connections);
  void decrypt(Connection& connection, std::string_view ciphertext);
  void noteTlsState(Connection& connection);
  std::span<Connection* const> writeTls(std::span<Connection* const> connections);
  std::size_t streamTls(Connection& connection, std::span<const std::string_view> pieces);
  bool encryptPiece(Connection& connection);
  bool flushTls(Connection& connection);
  void noteTlsSent(Connection& connection, std::ptrdiff_t result);

  store::Environment& environment_;
  commands::Clients& clients_;
  ClientLimits& limits_;
  std::unique_ptr<Transport> transport_;
  Logger& logger_;
  BufferPool inputs_;
  BufferPool outputs_;
  protocol::Buffer wideInput_;
  std::vector<Transfer> transfers_;
  NetworkCounters counters_;

  std::size_t tlsCount_ = 0;
  /// The two kinds among those being read or written, and the blocks that ciphertext is read into.
  std::vector<Connection*> withTls_;
  std::vector<Connection*> plain_;
  std::vector<protocol::Buffer> arrivals_;
};

/// Makes one attempt to send what the session still has and its close_notify, before the socket is closed.
void sendLastWords(int socket, TlsSession& session);

}  // namespace dictum::server
