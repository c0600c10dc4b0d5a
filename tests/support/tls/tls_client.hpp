#pragma once

#include <openssl/ssl.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "tests/support/socket.hpp"
#include "tests/support/stream_client.hpp"
#include "tests/support/tls/certificates.hpp"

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
/// Failures throw, in OpenSSL's words, and so does a stream that ends without close_notify.
class TlsClient final : public StreamClient {
 public:
  TlsClient(std::uint16_t loopbackPort, const TlsClientOptions& options);

  void sendWords(const Words& words) override { sendBytes(encodeRequest(words)); }
  void sendBytes(std::string_view plaintext) { sendRaw(encrypt(plaintext)); }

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
  bool receiveInto(std::string& input) override;

  Socket socket_;
  std::function<void()> serve_;
  std::shared_ptr<SSL> ssl_;
};

/// Why a new client gets no PONG; empty if it does.
std::string refusalOf(std::uint16_t port, const TlsClientOptions& options);

}  // namespace dictum::test
