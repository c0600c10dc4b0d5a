#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "tests/support/process.hpp"
#include "tests/support/tls/certificates.hpp"
#include "tests/support/tls/tls_client.hpp"
#include "tests/support/wire.hpp"

namespace dictum::test {

/// A client's connection, with TLS or without. Failures throw.
class UserConnection final : public Endpoint {
 public:
  explicit UserConnection(std::uint16_t port);
  UserConnection(std::uint16_t tlsPort, const TlsClientOptions& options);

  void sendWords(const Words& words) override { sendBytes(encodeRequest(words)); }
  void sendBytes(std::string_view bytes);
  Resp receive() override { return tls_ ? tls_->receive() : plain_->receive(); }
  /// Throws if the reply is an error.
  void require(const Words& request);
  /// Makes its end a TCP reset.
  void resetOnClose();

 private:
  std::unique_ptr<TlsClient> tls_;
  std::unique_ptr<Wire> plain_;
};

/// The users and certificates that all servers of a soak share. The user `default` stays open, for the test
/// to manage the servers with. The others are:
///
/// - `app`, who may use the keys that begin with `app:`;
/// - `cache`, who may only read those, and is known by its certificate;
/// - `ledger`, who may use lists;
/// - `replica`, as whom the replicas log in.
class Logins {
 public:
  Logins();

  /// For a server: the users, its certificate, and replication over TLS.
  Words serverArguments() const;
  /// Has a server read its users and its certificate again, which must disturb no client.
  void reload(Endpoint& server) const;

  std::unique_ptr<UserConnection> connect(std::uint16_t port, bool overTls, const std::string& user) const;

 private:
  TemporaryFolder folder_;
  Authority authority_;
  Identity server_ = authority_.issue({.commonName = "server"});
  TlsClientOptions cache_{authority_.certificateFile(), authority_.issue({.commonName = "cache"})};
  TlsClientOptions stranger_{authority_.certificateFile(), authority_.issue({.commonName = "stranger"})};
};

}  // namespace dictum::test
