#pragma once

#include <openssl/ssl.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "tests/server/tls/certificates.hpp"
#include "tests/support/endpoint.hpp"
#include "tests/support/socket.hpp"

namespace dictum::test {

struct TlsClientOptions {
  std::string authorityFile;
  std::optional<Identity> identity;
  /// Such as `TLS1_2_VERSION`; 0 for the newest that both know.
  int version = 0;
  std::string ciphers;
  std::string ciphersuites;
  bool takesTickets = true;
  std::shared_ptr<SSL_SESSION> resumes;
  /// Called before each wait, for a server in this process.
  std::function<void()> serve = [] {};
};

/// A blocking client that shares no code with the server's TLS, and lets a test handle its ciphertext. It
/// sends its first message at once. The last of its handshake goes out together with its first request.
/// Failures throw, in OpenSSL's words.
class TlsClient final : public Endpoint {
 public:
  TlsClient(std::uint16_t loopbackPort, const TlsClientOptions& options);

  void sendWords(const Words& words) override { sendBytes(encodeRequest(words)); }
  void sendBytes(std::string_view plaintext) { sendRaw(encrypt(plaintext)); }
  Resp receive() override;
  /// All that comes until the server's close_notify. Throws if the stream ends without one.
  std::string receiveUntilClosed();

  /// These return the ciphertext, for `sendRaw`.
  std::string encrypt(std::string_view plaintext);
  std::string closeNotify();
  void sendRaw(std::string_view ciphertext) const;

  Socket& socket() noexcept { return socket_; }
  SSL* handle() const noexcept { return ssl_.get(); }
  std::shared_ptr<SSL_SESSION> session() const { return {SSL_get1_session(handle()), SSL_SESSION_free}; }
  /// The common name in the server's certificate.
  std::string serverName();

 private:
  void finishHandshake();
  std::string takeCiphertext() const;
  void exchange(int result);
  bool readMore();

  Socket socket_;
  std::function<void()> serve_;
  std::shared_ptr<SSL> ssl_;
  std::string input_;
  std::size_t consumed_ = 0;
};

/// Why a new client gets no PONG; empty if it does.
std::string refusalOf(std::uint16_t port, const TlsClientOptions& options);

}  // namespace dictum::test
