#include <utility>

#include "server/config/option_rows.hpp"

namespace dictum::server {

namespace {

template <auto Member>
void storeAndReloadTls(Settings& settings, OptionValue value) {
  detail::storeField<Member>(settings, std::move(value));
  ++settings.tlsRevision;
}

/// As `live`, for an option whose setting has the certificates loaded again.
template <auto Member>
constexpr Backing reloadsTls{Support::Live, detail::loadField<Member>, storeAndReloadTls<Member>};

}  // namespace

std::span<const Option> tlsOptions() {
  using namespace takes;
  using namespace backings;
  constexpr ValueType fromZero = integer(0, int32Max);

  static constexpr Option rows[] = {
      {"tls-port", portNumber, reloadsTls<&Settings::tlsPort>,
       "The TCP port for TLS, on the addresses of `bind`, or 0 for none."},
      {"tls-replication", yesOrNo, reloadsTls<&Settings::tlsReplication>,
       "Whether a replica connects to its primary with TLS."},
      {"tls-cluster", yesOrNo, reloadsTls<&Settings::tlsCluster>,
       "Whether the cluster bus and MIGRATE use TLS."},
      {"tls-cert-file", text, reloadsTls<&Settings::tlsCertFile>,
       "A PEM file with the server's certificate, and then any intermediate ones."},
      {"tls-key-file", text, reloadsTls<&Settings::tlsKeyFile>, "A PEM file with that certificate's key."},
      {"tls-key-file-pass", text, reloadsTls<&Settings::tlsKeyPassphrase>,
       "The passphrase of that key, if it has one."},
      {"tls-client-cert-file", text, reloadsTls<&Settings::tlsClientCertFile>,
       "The certificate to show to a primary, a cluster node or MIGRATE's target, if not `tls-cert-file`."},
      {"tls-client-key-file", text, reloadsTls<&Settings::tlsClientKeyFile>,
       "The key of `tls-client-cert-file`."},
      {"tls-client-key-file-pass", text, reloadsTls<&Settings::tlsClientKeyPassphrase>,
       "The passphrase of `tls-client-key-file`, if it has one."},
      {"tls-dh-params-file", text, reloadsTls<&Settings::tlsDhParamsFile>,
       "A PEM file with the parameters for DHE ciphers, if not OpenSSL's own."},
      {"tls-ca-cert-file", text, reloadsTls<&Settings::tlsCaCertFile>,
       "A PEM file with the authorities whose certificates are trusted, of clients and of other servers."},
      {"tls-ca-cert-dir", text, reloadsTls<&Settings::tlsCaCertDir>,
       "A folder of such authorities, prepared with `openssl rehash`."},
      {"tls-auth-clients", oneOf("no yes optional"), reloadsTls<&Settings::tlsAuthClients>,
       "Whether a client must show a certificate. With `optional`, one that it shows must be valid."},
      {"tls-auth-clients-user", oneOf("CN URI off"), live<&Settings::tlsAuthClientsUser>,
       "The field of a client's certificate that names the user as whom it is logged in."},
      {"tls-protocols", text, reloadsTls<&Settings::tlsProtocols>,
       "The versions to allow, such as `\"TLSv1.2 TLSv1.3\"`, which is what an empty value means."},
      {"tls-ciphers", text, reloadsTls<&Settings::tlsCiphers>,
       "The ciphers for TLS 1.2 and older, in OpenSSL's notation."},
      {"tls-ciphersuites", text, reloadsTls<&Settings::tlsCiphersuites>,
       "The ciphers for TLS 1.3, with colons between them."},
      {"tls-prefer-server-ciphers", yesOrNo, reloadsTls<&Settings::tlsPreferServerCiphers>,
       "Whether the server's order of ciphers decides, and not the client's."},
      {"tls-session-caching", yesOrNo, reloadsTls<&Settings::tlsSessionCaching>,
       "Whether a client may resume an earlier session, which shortens its handshake."},
      {"tls-session-cache-size", fromZero, reloadsTls<&Settings::tlsSessionCacheSize>,
       "How many sessions are kept for clients that take no tickets; 0 for no limit."},
      {"tls-session-cache-timeout", fromZero, reloadsTls<&Settings::tlsSessionCacheTimeout>,
       "The seconds for which a session can be resumed."},
      {"tls-auto-reload-interval", fromZero, live<&Settings::tlsAutoReloadInterval>,
       "The seconds between checks for changed certificate files, which are then loaded; 0 for none."},
      {"max-new-tls-connections-per-cycle", integer(1, 1000), live<&Settings::maxNewTlsConnectionsPerCycle>,
       "How many handshakes may begin before connected clients are served again, within a millisecond."},
  };
  return rows;
}

}  // namespace dictum::server
