#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "tests/support/endpoint.hpp"

namespace dictum::test {

/// One end of a loopback connection, for a test that plays a primary or a replica and so needs bare bytes as
/// well as RESP. A read throws at the end of the stream, or when it has waited for a minute.
class Wire final : public Endpoint {
 public:
  /// Throws if nobody listens there.
  static Wire to(std::uint16_t port);
  explicit Wire(int socket) noexcept;
  Wire(Wire&& other) noexcept;
  ~Wire() override { close(); }

  int socket() const noexcept { return socket_; }
  void close() noexcept;

  void sendWords(const Words& words) override { sendBytes(encodeRequest(words)); }
  /// Returns false if the other end has gone.
  bool sendBytes(std::string_view bytes) const;

  /// Passes over the empty lines that keep a link alive.
  Resp receive() override;
  std::string receiveBytes(std::size_t count);
  /// What comes before `end`, which is consumed too.
  std::string receiveUntil(std::string_view end);
  /// Whatever has come, or comes next; nothing at the end of the stream.
  std::string receiveSome();
  std::string receiveUntilClosed();

 private:
  bool readMore();
  void mustReadMore();

  int socket_;
  std::string input_;
};

/// Listens on a free loopback port.
class WireListener {
 public:
  WireListener();

  std::uint16_t port() const noexcept { return port_; }
  int socket() const noexcept { return listening_.socket(); }
  Wire accept() const;

 private:
  Wire listening_;
  std::uint16_t port_;
};

}  // namespace dictum::test
