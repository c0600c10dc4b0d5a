#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "commands/core/status.hpp"
#include "protocol/buffer.hpp"
#include "server/admin/migrate/waiter.hpp"
#include "server/system/descriptor.hpp"
#include "server/tls/context.hpp"
#include "server/tls/session.hpp"
#include "store/keyspace/pacer.hpp"

namespace dictum::server {

/// A connection to the server that keys migrate to. Its calls wait through a `Waiter`, so in a job they may
/// yield. They give up when the other side has been silent for the timeout.
class Target {
 public:
  using Timeout = Waiter::Timeout;

  /// `pacer` is the store's, which stands for whichever job is running.
  Target(Waiter& waiter, store::Pacer& pacer) noexcept : waiter_(&waiter), pacer_(&pacer) {}

  void setTimeout(Timeout timeout) noexcept { timeout_ = timeout; }

  commands::Status connect(const std::string& host, const std::string& port);
  /// Does a TLS handshake, after which all is encrypted.
  [[nodiscard]] bool startTls(const TlsContext& context);
  [[nodiscard]] bool send(std::string_view bytes);
  /// The next line, without its end; nothing if none comes.
  std::optional<std::string> receiveLine();

  /// Why TLS has failed; empty if it has not.
  std::string tlsFailure() const;
  /// Whether it is still open, with nothing to receive.
  bool idle() const noexcept;

 private:
  std::vector<std::string> addressesOf(const std::string& host);
  bool sendPiece(std::string_view bytes);
  bool sendRaw(std::string_view bytes);
  bool sendCiphertext();
  bool receiveMore();
  bool await(short events) { return waiter_->await(socket_.get(), events, timeout_, *pacer_); }

  Waiter* waiter_;
  store::Pacer* pacer_;
  Timeout timeout_{};
  Descriptor socket_;
  /// Null on a plain connection.
  std::unique_ptr<TlsSession> tls_;
  protocol::Buffer input_;
};

}  // namespace dictum::server
