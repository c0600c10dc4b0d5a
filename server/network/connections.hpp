#pragma once

#include <sys/epoll.h>

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "commands/engine.hpp"
#include "dict/map.hpp"
#include "server/config/settings.hpp"
#include "server/network/buffer_pool.hpp"
#include "server/network/connection.hpp"
#include "server/network/transport.hpp"
#include "server/system/log.hpp"

namespace dictum::server {

struct NetworkCounters {
  std::uint64_t accepted = 0;
  std::uint64_t rejected = 0;
  std::uint64_t inputOverflows = 0;
  std::uint64_t outputOverflows = 0;
  std::uint64_t evicted = 0;
  std::uint64_t bytesRead = 0;
  std::uint64_t bytesWritten = 0;
  std::uint64_t reads = 0;
  std::uint64_t writes = 0;
};

/// Owns the connections and moves their bytes. Their sockets are in one epoll set, for which Asio waits as a
/// whole.
class Connections {
 public:
  Connections(const Settings& settings, commands::Engine& engine, std::unique_ptr<Transport> transport,
              Log& log);
  ~Connections();

  /// Tells the peer why, and closes the socket, if `maxclients` or protected mode keeps it out.
  void adopt(Descriptor socket, commands::Peer peer);

  /// Takes a socket with which this server is connecting to a primary. Null if it cannot be watched.
  Connection* adoptLink(Descriptor socket, commands::Peer peer, InputReader& reader);
  /// Null for an internal client.
  Connection* of(const commands::Client& client) noexcept;
  /// As `Clients::onReset`, for a part that is destroyed before the connections are.
  void onReset(std::function<void(commands::Client&)> forget) { forgetters_.push_back(std::move(forget)); }

  /// The descriptor that is readable while any socket is ready.
  int readiness() const noexcept { return epoll_.get(); }
  /// Fills in events and returns those. Their `data.ptr` is a `Connection`, or null for a listener.
  std::span<epoll_event> poll(std::span<epoll_event> events,
                              std::chrono::milliseconds patience) const noexcept;
  /// Makes `poll` return when a client arrives at `listener`.
  void noticeArrivals(int listener) const;

  /// Appends what has arrived to each one's input. One that has ended or failed stops running.
  void read(std::span<Connection* const> connections);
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

  /// Gives a connection an output buffer for the turn.
  void prepareOutput(Connection& connection) { outputs_.lendTo(connection.output); }
  /// Takes a client out of the engine, and closes its connection at `settle` once its output has left.
  void hangUp(Connection& connection);
  /// Ends a connection's turn: takes its buffers back and watches for what it needs next, or destroys it.
  /// Returns whether it is still there.
  bool settle(Connection& connection);

  /// Disconnects those that have been idle, or past their soft limit, for too long.
  void sweep();
  void trimBuffers();

  /// Notes what a connection's buffers hold now. `settle` does so too.
  void recount(Connection& connection) noexcept;
  /// The room in buffers that holds nothing. It is not worth evicting a key for.
  std::size_t spareBytes() const noexcept {
    return buffers_.capacity - buffers_.filled + inputs_.spareBytes() + outputs_.spareBytes();
  }
  /// While the buffers hold more than `maxmemory-clients`, disconnects the client that has most in them.
  void evictClients();

  /// Whether a request waits for a pause to end, or for a snapshot. It takes no time if none has of late.
  bool anyPostponed() noexcept;

  const Transport& transport() const noexcept { return *transport_; }
  NetworkCounters& counters() noexcept { return counters_; }

 private:
  Connection* add(Descriptor socket, commands::Peer peer);
  std::optional<std::string_view> refusalOf(const commands::Peer& peer) const noexcept;
  bool overflows(Connection& connection) noexcept;
  bool timedOut(const Connection& connection) const noexcept;
  bool watch(Connection& connection, std::uint32_t interest) const noexcept;
  void fail(Connection& connection, std::ptrdiff_t result);

  const Settings& settings_;
  commands::Engine& engine_;
  const store::Environment& environment_;
  std::unique_ptr<Transport> transport_;
  Log& log_;
  Descriptor epoll_;
  Map<int, Connection> bySocket_;
  BufferUse buffers_;
  BufferPool inputs_;
  BufferPool outputs_;
  std::vector<Transfer> transfers_;
  std::vector<std::function<void()>> beforeReplies_;
  std::vector<std::function<void(commands::Client&)>> forgetters_;
  NetworkCounters counters_;
  /// Some connection may be past its soft limit.
  bool softLimitReached_ = false;
  bool maybePostponed_ = false;
};

}  // namespace dictum::server
