#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "tests/support/endpoint.hpp"
#include "tests/support/socket.hpp"

namespace dictum::test {

/// A blocking connection to a server on this machine. A read that waits for a minute throws.
class SocketClient final : public Endpoint {
 public:
  /// These throw if nobody listens there.
  explicit SocketClient(std::uint16_t loopbackPort) : socket_(Socket::to(loopbackPort)) {}
  explicit SocketClient(const std::string& unixPath) : socket_(Socket::to(unixPath)) {}

  void sendWords(const Words& words) override;
  void sendBytes(std::string_view bytes) const;
  Resp receive() override;

  /// All that comes until the server closes the connection.
  std::string receiveUntilClosed();
  /// Tells the server that nothing more will be sent.
  void endSending() const { socket_.endSending(); }

 private:
  /// Returns false at the end of the stream.
  bool readMore();

  Socket socket_;
  std::string input_;
  std::size_t consumed_ = 0;
};

}  // namespace dictum::test
