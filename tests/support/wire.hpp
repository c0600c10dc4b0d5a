#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "tests/support/endpoint.hpp"
#include "tests/support/socket.hpp"

namespace dictum::test {

/// One end of a loopback connection, for a test that plays a primary or a replica and so needs bare bytes as
/// well as RESP. A read throws at the end of the stream, or when it has waited for a minute.
class Wire final : public Endpoint {
 public:
  /// Throws if nobody listens there.
  static Wire to(std::uint16_t port) { return Wire(Socket::to(port)); }
  explicit Wire(Socket socket) noexcept : socket_(std::move(socket)) {}

  int socket() const noexcept { return socket_.descriptor(); }
  void close() noexcept { socket_.close(); }

  void sendWords(const Words& words) override { sendBytes(encodeRequest(words)); }
  /// Returns false if the other end has gone.
  bool sendBytes(std::string_view bytes) const { return !socket_.send(bytes); }

  /// Passes over the empty lines that keep a link alive.
  Resp receive() override;
  std::string receiveBytes(std::size_t count);
  /// What comes before `end`, which is consumed too.
  std::string receiveUntil(std::string_view end);
  /// Whatever has come, or comes next; nothing at the end of the stream.
  std::string receiveSome();
  std::string receiveUntilClosed();

 private:
  bool readMore() { return socket_.receiveInto(input_); }
  void mustReadMore();

  Socket socket_;
  std::string input_;
};

/// Listens on a free loopback port.
class WireListener {
 public:
  WireListener() { listening_.listen(); }

  std::uint16_t port() const { return listening_.port(); }
  int socket() const noexcept { return listening_.descriptor(); }
  Wire accept() const { return Wire(listening_.accept()); }

 private:
  Socket listening_ = Socket::onFreePort();
};

}  // namespace dictum::test
