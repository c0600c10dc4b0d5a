#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "protocol/buffer.hpp"
#include "server/cluster/protocol/protocol.hpp"
#include "server/config/settings.hpp"
#include "server/replication/replica/dialer.hpp"
#include "server/system/descriptor.hpp"
#include "server/system/logger.hpp"
#include "server/tls/contexts.hpp"
#include "server/tls/session.hpp"

namespace dictum::server {

/// Moves the bytes of the cluster bus, in clear or over TLS, and keeps the time for the protocol's ticks. No
/// call waits. Its sockets are no clients, and have an epoll set of their own, so nothing that holds clients
/// back holds them back.
///
/// Invariants:
/// - The protocol is called only from `accept` and `poll`, so it may call the rest at any time.
/// - A link that has failed has no socket, and is in `failed_` until `poll` has reported it.
class BusSockets {
 public:
  using LinkId = cluster::LinkId;

  /// What CLUSTER LINKS shows of a link.
  struct Usage {
    bool reads = false;
    bool writes = false;
    std::size_t allocatedBytes = 0;
    std::size_t unsentBytes = 0;
  };

  BusSockets(const Settings& settings, const TlsContexts& tls, Logger& logger, cluster::Protocol& protocol);

  /// The descriptor that is readable while `poll` has work.
  int readiness() const noexcept { return epoll_.get(); }
  /// Tells the protocol what has happened, and gives it a tick if one is due. Returns whether anything had.
  bool poll();

  /// Takes a socket from the listener.
  void accept(Descriptor socket);
  void dial(LinkId id, Address address);
  /// Only queues the bytes.
  void send(LinkId id, std::string_view bytes);
  /// Sends as much of what is queued as the sockets take.
  void flush();
  void close(LinkId id);

  Usage usageOf(LinkId id) const;
  std::size_t bufferBytes() const noexcept;
  /// How many links `cluster-link-sendbuf-limit` has closed.
  std::uint64_t& overflows() noexcept { return overflows_; }

 private:
  struct Link {
    Usage usage() const noexcept;

    LinkId id = cluster::noLink;
    std::string peer;
    Descriptor socket{-1};
    /// Only while a host name is being looked up.
    std::optional<Dialer> dialer;
    /// Null in clear.
    std::unique_ptr<TlsSession> tls;
    /// Over TLS, what has yet to be encrypted.
    protocol::Buffer output;
    /// The events that epoll watches for.
    std::uint32_t interest = 0;
    bool connecting = false;
    /// It is in `toFlush_`.
    bool queued = false;
  };

  Link* find(LinkId id);
  void tryDialer(Link& link);
  void tick();
  void finishConnecting(Link& link);
  void read(Link& link);
  void write(Link& link);
  bool sendFrom(Link& link, protocol::Buffer& bytes);
  void queue(Link& link);
  void watch(Link& link, std::uint32_t interest);
  void fail(Link& link, std::string_view cause);

  const Settings& settings_;
  const TlsContexts& tls_;
  Logger& logger_;
  cluster::Protocol& protocol_;
  Descriptor epoll_;
  Descriptor timer_;
  std::map<LinkId, Link> links_;
  std::vector<LinkId> toFlush_;
  std::vector<LinkId> failed_;
  /// What one read has brought, as it came and decrypted.
  std::vector<char> arrived_;
  protocol::Buffer plaintext_;
  std::set<std::string> loggedDialFailures_;
  std::uint64_t overflows_ = 0;
};

}  // namespace dictum::server
