#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "protocol/buffer.hpp"
#include "server/config/tls_settings.hpp"
#include "server/tls/context.hpp"

struct ssl_st;  // NOLINT(readability-identifier-naming): OpenSSL names it

namespace dictum::server {

/// One end of a TLS connection. It knows no socket: its owner hands it what arrives, and sends what gathers
/// in `unsent`. No call waits.
///
/// Invariants:
/// - `receive` takes all that it is given, and keeps back nothing but the start of a record. So no plaintext
///   ever waits in here.
/// - Once it has `ended` it decrypts nothing more, and once it has `failed` it encrypts nothing more.
class TlsSession {
 public:
  /// A client's first message is in `unsent` at once.
  explicit TlsSession(const TlsContext& context);
  TlsSession(const TlsSession&) = delete;
  ~TlsSession();

  /// For a server's session, before anything is received: the handshake fails unless the client shows a valid
  /// certificate, whatever `tls-auth-clients` says.
  void requireCertificate();

  /// Moves the handshake on, and appends the content of every whole record to `plaintext`.
  void receive(std::string_view ciphertext, protocol::Buffer& plaintext);
  /// Encrypts all of it, in as few records as can hold it. Only if it `canSend`.
  void send(std::string_view plaintext);
  /// Tells the peer that nothing more will be sent, if it `canSend`.
  void close();

  /// The ciphertext for the peer. The owner consumes what it has sent.
  protocol::Buffer& unsent() noexcept { return unsent_; }
  const protocol::Buffer& unsent() const noexcept { return unsent_; }

  /// Whether the handshake has succeeded, whatever has happened since.
  bool established() const noexcept { return established_; }
  bool canSend() const noexcept { return established_ && !closed_ && !failed(); }
  /// Whether the peer has closed its side, or the session has failed.
  bool ended() const noexcept { return peerClosed_ || failed(); }
  bool failed() const noexcept { return !failure_.empty(); }
  const std::string& failure() const noexcept { return failure_; }
  /// Whether part of a record has arrived, and the rest has not.
  bool midRecord() const noexcept { return midRecord_; }

  /// For a server's established session: whether `context` accepts the client's certificate, or its lack of
  /// one. It differs from the session's own if the options have changed during the handshake.
  bool clientSatisfies(const TlsContext& context) const;
  /// The first value of that field in the peer's verified certificate; empty if there is none.
  std::string peerName(CertificateUser field) const;

 private:
  /// OpenSSL's way to `arrived_` and `unsent_`.
  struct Pipe;

  void shakeHands();
  void decrypt(protocol::Buffer& plaintext);
  void noteStop(int result);

  std::unique_ptr<ssl_st, void (*)(ssl_st*)> handle_;
  /// What OpenSSL has yet to take, during `receive`.
  std::string_view arrived_;
  protocol::Buffer unsent_;
  std::string failure_;
  /// In its latest call, OpenSSL asked for more than had arrived.
  bool starved_ = false;
  bool established_ = false;
  bool midRecord_ = false;
  bool peerClosed_ = false;
  bool closed_ = false;
};

}  // namespace dictum::server
