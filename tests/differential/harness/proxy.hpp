#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <thread>

#include "tests/support/wire.hpp"

namespace dictum::test {

/// Passes one loopback connection at a time on to a server, and can cut it between any two bytes.
class Proxy {
 public:
  explicit Proxy(std::uint16_t serverPort);

  std::uint16_t port() const noexcept { return listener_.port(); }
  /// Cuts once, when that many more bytes have come from the server.
  void cutAfter(std::size_t bytes) noexcept { allowance_ = bytes; }
  void keepWhole() noexcept { allowance_ = SIZE_MAX; }

 private:
  void relay(Wire client, Wire server, const std::stop_token& stop);

  WireListener listener_;
  std::atomic<std::size_t> allowance_ = SIZE_MAX;
  std::jthread thread_;
};

}  // namespace dictum::test
