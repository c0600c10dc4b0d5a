#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "bench/load/items.hpp"
#include "bench/load/latency.hpp"
#include "bench/load/pattern.hpp"
#include "bench/load/reply_check.hpp"
#include "bench/load/system.hpp"
#include "bench/load/tls.hpp"

namespace dictum::load {

/// How a client reaches the server.
struct Endpoint {
  std::uint16_t port;
  /// Null for plain TCP.
  const TlsContext* tls;
  /// Commands to send first, such as AUTH, in the form of a request. None may fail.
  std::string_view setup;
};

/// A client that sends a batch of requests, and checks all their replies before it sends the next.
class Connection {
 public:
  /// How long a server may stay silent before the run fails.
  static constexpr std::chrono::seconds timeout{20};

  /// Returns once the server answers PING, so that accepting the connection is no part of the measurement.
  /// `poller` reports the connection by its address.
  Connection(const Endpoint& endpoint, const Poller& poller, std::string_view request, std::string_view reply,
             std::size_t depth);

  /// Starts a batch of `count` requests, at most the depth.
  void send(std::size_t count, ItemSource& source);

  /// Sends and receives what it can, using `scratch`. Returns whether that completed the batch.
  [[nodiscard]] bool advance(std::span<char> scratch);

  Clock::time_point sentAt() const noexcept { return sentAt_; }

 private:
  void greet(std::string_view setup) const;
  void flush();
  std::size_t write(std::string_view bytes) const { return tls_ ? tls_->send(bytes) : socket_.send(bytes); }
  std::string_view read(std::span<char> buffer) const {
    return tls_ ? tls_->receive(buffer) : socket_.receive(buffer);
  }

  Socket socket_;
  std::optional<TlsStream> tls_;
  const Poller& poller_;
  Pattern request_;
  std::size_t itemsPerRequest_;
  std::unique_ptr<ReplyCheck> check_;
  std::vector<Item> items_;
  std::string requests_;
  std::string_view unsent_;
  bool awaitingRoom_ = false;
  Clock::time_point sentAt_;
};

}  // namespace dictum::load
