#pragma once

#include <asio/basic_socket_acceptor.hpp>
#include <asio/generic/stream_protocol.hpp>
#include <asio/io_context.hpp>
#include <asio/steady_timer.hpp>

#include <list>
#include <string>
#include <vector>

#include "server/config/settings.hpp"
#include "server/network/connections.hpp"
#include "server/system/logger.hpp"

namespace dictum::server {

/// Listens where the settings say, and hands each new socket to the connections.
class Listeners {
 public:
  /// Throws if an address that is not optional cannot be had.
  Listeners(asio::io_context& context, const Settings& settings, Connections& connections, Logger& logger);
  Listeners(const Listeners&) = delete;
  ~Listeners();

  /// Those of `bind` that could be had.
  const std::vector<std::string>& boundAddresses() const noexcept { return bound_; }

 private:
  using Protocol = asio::generic::stream_protocol;

  struct Listener {
    asio::basic_socket_acceptor<Protocol> acceptor;
    asio::steady_timer rest;
  };

  void listenOnAddress(std::string address);
  void listenOnPath();
  std::error_code listen(const Protocol::endpoint& endpoint);
  void await(Listener& listener);
  void acceptWaiting(Listener& listener);

  asio::io_context& context_;
  const Settings& settings_;
  Connections& connections_;
  Logger& logger_;
  std::list<Listener> listeners_;
  std::vector<std::string> bound_;
  bool starved_ = false;
};

}  // namespace dictum::server
