#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "commands/core/status.hpp"
#include "protocol/buffer.hpp"
#include "server/system/descriptor.hpp"
#include "server/tls/context.hpp"
#include "server/tls/session.hpp"

namespace dictum::server {

/// A connection to the server that keys migrate to. Every call blocks, and gives up when the other side has
/// been silent for `timeout`.
class Target {
 public:
  using Timeout = std::chrono::milliseconds;

  commands::Status connect(const std::string& host, const std::string& port, Timeout timeout);
  /// Does a TLS handshake, after which all is encrypted. Returns the cause if it fails.
  [[nodiscard]] std::optional<std::string> startTls(const TlsContext& context, Timeout timeout);
  [[nodiscard]] bool send(std::string_view bytes, Timeout timeout);
  /// The next line, without its end; nothing if none comes.
  std::optional<std::string> receiveLine(Timeout timeout);

  /// Why TLS has failed; empty if it has not.
  std::string tlsFailure() const { return tls_ ? tls_->failure() : ""; }
  /// Whether it is still open, with nothing to receive.
  bool idle() const noexcept;

 private:
  bool sendRaw(std::string_view bytes, Timeout timeout);
  bool sendCiphertext(Timeout timeout);
  bool receiveMore(Timeout timeout);
  bool ready(short events, Timeout timeout) const noexcept;

  Descriptor socket_;
  /// Null on a plain connection.
  std::unique_ptr<TlsSession> tls_;
  protocol::Buffer input_;
};

}  // namespace dictum::server
