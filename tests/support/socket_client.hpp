#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "tests/support/endpoint.hpp"

namespace dictum::test {

/// A blocking connection to a server on this machine. A read that waits for a minute throws.
class SocketClient final : public Endpoint {
 public:
  /// These throw if nobody listens there.
  explicit SocketClient(std::uint16_t loopbackPort);
  explicit SocketClient(const std::string& unixPath);
  SocketClient(SocketClient&& other) noexcept;
  ~SocketClient() override;

  void sendWords(const Words& words) override;
  void sendBytes(std::string_view bytes) const;
  Resp receive() override;

  /// All that comes until the server closes the connection.
  std::string receiveUntilClosed();
  /// Tells the server that nothing more will be sent.
  void endSending() const;

 private:
  /// Returns false at the end of the stream.
  bool readMore();

  int socket_;
  std::string input_;
  std::size_t consumed_ = 0;
};

}  // namespace dictum::test
