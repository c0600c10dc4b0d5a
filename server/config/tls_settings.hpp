#pragma once

#include <cstdint>
#include <string>

namespace dictum::server {

/// Whether a client must show a certificate. One that is shown must always be valid.
enum class ClientCertificates : std::uint8_t { NotAsked, Required, Optional };

/// The field of a client's certificate that names its user.
enum class CertificateUser : std::uint8_t { CommonName, Uri, Off };

/// The options about TLS. Times are in seconds.
struct TlsSettings {
  bool usesTls() const noexcept { return tlsPort != 0 || tlsReplication || tlsCluster; }

  std::int64_t tlsPort = 0;
  bool tlsReplication = false;
  bool tlsCluster = false;

  std::string tlsCertFile;
  std::string tlsKeyFile;
  std::string tlsKeyPassphrase;
  std::string tlsClientCertFile;
  std::string tlsClientKeyFile;
  std::string tlsClientKeyPassphrase;
  std::string tlsDhParamsFile;
  std::string tlsCaCertFile;
  std::string tlsCaCertDir;
  ClientCertificates tlsAuthClients = ClientCertificates::Required;
  CertificateUser tlsAuthClientsUser = CertificateUser::Off;

  std::string tlsProtocols;
  std::string tlsCiphers;
  std::string tlsCiphersuites;
  bool tlsPreferServerCiphers = false;
  bool tlsSessionCaching = true;
  std::int64_t tlsSessionCacheSize = 20480;
  std::int64_t tlsSessionCacheTimeout = 300;

  std::int64_t tlsAutoReloadInterval = 0;
  std::int64_t maxNewTlsConnectionsPerCycle = 1;

  /// Rises whenever an option that OpenSSL is told of is set, even to the value that it has. The files are
  /// then read again.
  std::uint64_t tlsRevision = 0;
};

}  // namespace dictum::server
