#pragma once

#include <asio/basic_socket_acceptor.hpp>
#include <asio/generic/stream_protocol.hpp>
#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/steady_timer.hpp>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "server/config/settings.hpp"
#include "server/network/connections.hpp"
#include "server/network/handshakes.hpp"
#include "server/system/logger.hpp"

namespace dictum::server {

/// Listens where the settings say, and hands each new socket to the connections, or to the handshakes.
class Listeners {
 public:
  /// Throws if an address that is not optional cannot be had.
  Listeners(asio::io_context& context, const Settings& settings, Connections& connections,
            Handshakes& handshakes, Logger& logger);
  Listeners(const Listeners&) = delete;
  ~Listeners();

  /// Those of `bind` that could be had.
  const std::vector<std::string>& boundAddresses() const noexcept { return bound_; }

  /// Listens for TLS on that port instead, or on none if it is 0. Throws, and changes nothing, if it cannot.
  void setTlsPort(std::int64_t port);

  /// Listens for the cluster bus, whose sockets go to `take` and are no clients. From then on, clients leave
  /// file descriptors for as many links as `linksNeeded` says. Throws if it cannot.
  void addBusPort(std::int64_t port, const std::function<void(Descriptor)>& take,
                  std::function<std::size_t()> linksNeeded);

 private:
  using Protocol = asio::generic::stream_protocol;

  struct Listener {
    asio::basic_socket_acceptor<Protocol> acceptor;
    /// For when there is no descriptor to accept with.
    asio::steady_timer retryTimer;
    bool tls = false;
    /// Null for a listener for clients.
    std::function<void(Descriptor)> takeBusSocket;
  };
  /// Shared with Asio's handlers, which may run after a listener has been closed.
  using SharedListener = std::shared_ptr<Listener>;

  void listenOnPort(std::int64_t port, std::vector<SharedListener>& into);
  bool listenOnAddress(std::string address, std::int64_t port, std::vector<SharedListener>& into);
  void listenOnPath();
  std::error_code listen(const Protocol::endpoint& endpoint, std::vector<SharedListener>& into);
  void await(const SharedListener& listener);
  void acceptWaiting(const SharedListener& listener);
  bool leavesEnoughDescriptors(int socket, const Listener& listener) const;
  void refuse(Descriptor socket, const Listener& listener);
  void adopt(Descriptor socket, const asio::ip::tcp::endpoint& remote, bool tls);

  asio::io_context& context_;
  const Settings& settings_;
  Connections& connections_;
  Handshakes& handshakes_;
  Logger& logger_;
  std::vector<SharedListener> listeners_;
  std::vector<SharedListener> tlsListeners_;
  std::vector<SharedListener> busListeners_;
  /// Null without a bus.
  std::function<std::size_t()> linksNeeded_;
  std::int64_t tlsPort_ = 0;
  std::vector<std::string> bound_;
  bool outOfDescriptors_ = false;
  bool loggedRefusal_ = false;
};

}  // namespace dictum::server
