#pragma once

#include <sys/socket.h>

#include <cstdint>
#include <stdexcept>

#include "tests/support/socket.hpp"

namespace dictum::test {

/// A loopback port that the system gives to nobody else while this lives, even while its server is down.
/// A server that sets SO_REUSEADDR can listen on it.
class ReservedPort {
 public:
  ReservedPort() {
    const int on = 1;
    // The port is chosen before sharing is allowed, so it is one that nobody has.
    if (::setsockopt(socket_.descriptor(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0)
      throw std::runtime_error("the port cannot be shared");
  }

  std::uint16_t number() const { return socket_.port(); }

 private:
  Socket socket_ = Socket::onFreePort();
};

}  // namespace dictum::test
