#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <memory>
#include <string>
#include <system_error>

#include "server/network/transport.hpp"
#include "tests/support/node.hpp"
#include "tests/support/tls/certificates.hpp"
#include "tests/support/tls/tls_client.hpp"

namespace dictum::test {

/// A server with a TLS port, and a client of its plain port.
struct TlsNode {
  std::uint16_t tlsPort = 0;
  std::unique_ptr<Node> node;

  Node* operator->() const noexcept { return node.get(); }
  std::string log() const { return node->server().process().output(); }
};

/// An authority, with certificates for servers and for clients.
class TlsFixture : public testing::Test {
 protected:
  Words certificateArguments() const {
    return {"--tls-cert-file",      serverIdentity.certificateFile, "--tls-key-file",
            serverIdentity.keyFile, "--tls-ca-cert-file",           authority.certificateFile()};
  }

  TlsNode start(const Words& more = {}, Server::Kind kind = Server::Kind::Dictum) const {
    Words arguments = certificateArguments();
    if (kind == Server::Kind::Dictum) arguments.insert(arguments.end(), {"--io-backend", ioBackend});
    arguments.insert(arguments.end(), more.begin(), more.end());
    arguments.insert(arguments.end(), {"--tls-port", ""});
    // Another test may take the port between the probe and the start.
    for (int attempt = 1;; ++attempt) {
      const std::uint16_t port = freePort();
      arguments.back() = std::to_string(port);
      try {
        return {port, std::make_unique<Node>(arguments, kind)};
      } catch (const testing::AssertionException&) {
        throw;
      } catch (const std::runtime_error&) {
        if (attempt == 3) throw;
      }
    }
  }

  TlsClient connect(const TlsNode& server) const { return {server.tlsPort, client}; }

  std::string ioBackend = "auto";
  Authority authority;
  Identity serverIdentity = authority.issue({.commonName = "server"});
  TlsClientOptions client{authority.certificateFile(), authority.issue({.commonName = "app"})};
};

/// The same, on each I/O back end.
class TlsOnEachBackend : public TlsFixture, public testing::WithParamInterface<const char*> {
 protected:
  void SetUp() override {
    ioBackend = GetParam();
    try {
      if (ioBackend == "uring") server::makeUringTransport();
    } catch (const std::system_error&) {
      GTEST_SKIP() << "io_uring is not available here";
    }
  }
};

/// Bytes that differ along their length, so that a piece out of place shows.
inline std::string numberedBytes(std::size_t size) {
  std::string bytes;
  while (bytes.size() < size) bytes += std::to_string(bytes.size()) + "-abcdefghijklmnopqrstuvwxyz-";
  bytes.resize(size);
  return bytes;
}

}  // namespace dictum::test
