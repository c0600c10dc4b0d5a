#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "tests/support/socket.hpp"

namespace dictum::test {

/// A loopback port that the system gives to nobody else while this lives, even while its server is down.
/// A server that sets SO_REUSEADDR can listen on it.
class ReservedPort {
 public:
  ReservedPort();

  std::uint16_t number() const { return socket_.port(); }

 private:
  Socket socket_ = Socket::onFreePort();
};

/// From the ports of an example to those of a test.
using PortChanges = std::map<std::string, std::uint16_t>;

/// The text of a file in conf/, with other ports. Throws if it lacks one of those to be changed.
std::string exampleWith(const std::string& name, const PortChanges& ports);

/// Waits until a server on that port answers PING.
[[nodiscard]] bool comesToAnswer(std::uint16_t port);

}  // namespace dictum::test
