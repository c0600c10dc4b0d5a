#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "commands/core/clients.hpp"
#include "commands/core/dispatcher.hpp"
#include "dict/map.hpp"
#include "server/config/settings.hpp"
#include "server/network/connection.hpp"
#include "server/network/counters.hpp"
#include "server/system/logger.hpp"

namespace dictum::server {

using ConnectionsBySocket = Map<int, Connection>;

/// Decides who may not connect, and who is disconnected for being idle or for holding too much. It touches no
/// socket: a client that it kills is closed in its next turn.
class ClientLimits {
 public:
  ClientLimits(const Settings& settings, commands::Dispatcher& dispatcher, commands::Clients& clients,
               ConnectionsBySocket& connections, NetworkCounters& counters, Logger& logger) noexcept;

  /// The reply for a peer that `maxclients` or protected mode keeps out.
  std::optional<std::string_view> refusalOf(const commands::Peer& peer) const noexcept;

  /// Holds a connection's output against its limits, and keeps the time that it has been past the soft one.
  bool overflows(Connection& connection) noexcept;
  /// Kills those that have been idle, past their soft limit, or silent in the middle of a TLS record, for too
  /// long. It is called once a second.
  void sweep();
  /// Some connection has part of a TLS record, so the next sweep has to look.
  void expectMidRecord() noexcept { anyMidRecord_ = true; }

  /// Notes what a connection's buffers hold now.
  void recount(Connection& connection) noexcept;
  /// The same for the ciphertext that waits to be sent.
  void recountCiphertext(Connection& connection) noexcept;
  /// The room in the connections' buffers that holds nothing.
  std::size_t unfilledBytes() const noexcept { return buffers_.capacity - buffers_.filled; }
  /// While the buffers hold more than `maxmemory-clients`, kills the client that has most in them.
  void evict();

 private:
  bool timedOut(const Connection& connection) const noexcept;
  bool stalledMidRecord(Connection& connection) noexcept;

  const Settings& settings_;
  commands::Dispatcher& dispatcher_;
  commands::Clients& clients_;
  const store::Environment& environment_;
  ConnectionsBySocket& connections_;
  NetworkCounters& counters_;
  Logger& logger_;
  BufferUse buffers_;
  /// Some connection may be past its soft limit.
  bool softLimitReached_ = false;
  bool anyMidRecord_ = false;
};

}  // namespace dictum::server
