#pragma once

#include <openssl/ssl.h>

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "bench/load/system.hpp"

namespace dictum::load {

/// What the TLS connections of a run share.
class TlsContext {
 public:
  /// Trusts the certificates in the file, and no others. Throws if it cannot be read.
  explicit TlsContext(const std::string& certificateFile);

  SSL_CTX* get() const noexcept { return context_.get(); }

 private:
  std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)> context_;
};

/// The client's side of TLS over a socket, with the socket's interface. The first sends do the handshake.
class TlsStream {
 public:
  TlsStream(const TlsContext& context, const Socket& socket);

  std::size_t send(std::string_view bytes) const;
  std::string_view receive(std::span<char> buffer) const;

  /// Whether input has left the socket, where a poller would see it, and has not been received yet.
  bool holdsInput() const noexcept { return SSL_has_pending(session_.get()) == 1; }

 private:
  /// The bytes that a read or write moved: 0 if it has to be tried again. Throws if it failed.
  std::size_t moved(int result) const;

  std::unique_ptr<SSL, decltype(&SSL_free)> session_;
};

}  // namespace dictum::load
