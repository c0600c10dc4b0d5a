#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "tests/support/socket.hpp"
#include "tests/support/stream_client.hpp"

namespace dictum::test {

/// A blocking connection to a server on this machine. A read that waits for a minute throws.
class SocketClient final : public StreamClient {
 public:
  /// These throw if nobody listens there.
  explicit SocketClient(std::uint16_t loopbackPort) : socket_(Socket::to(loopbackPort)) {}
  explicit SocketClient(const std::string& unixPath) : socket_(Socket::to(unixPath)) {}

  void sendWords(const Words& words) override;
  void sendBytes(std::string_view bytes) const;
  /// Tells the server that nothing more will be sent.
  void endSending() const { socket_.endSending(); }

 private:
  bool receiveInto(std::string& input) override { return socket_.receiveInto(input); }

  Socket socket_;
};

}  // namespace dictum::test
