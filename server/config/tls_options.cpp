#include "server/config/option_rows.hpp"

namespace dictum::server {

std::span<const Option> tlsOptions() {
  using namespace takes;
  using namespace backings;

  static constexpr Option rows[] = {
      {"tls-port", portNumber, only("0"), "Dictum has no TLS"},
      {"tls-replication", yesOrNo, only("no"), "Dictum has no TLS"},

      // TLS. As in Redis, these do nothing without `tls-port`, `tls-replication` or `tls-cluster`, which are
      // refused.
      {"tls-cert-file", text, ignored()},
      {"tls-key-file", text, ignored()},
      {"tls-key-file-pass", text, ignored()},
      {"tls-client-cert-file", text, ignored()},
      {"tls-client-key-file", text, ignored()},
      {"tls-client-key-file-pass", text, ignored()},
      {"tls-dh-params-file", text, ignored()},
      {"tls-ca-cert-file", text, ignored()},
      {"tls-ca-cert-dir", text, ignored()},
      {"tls-auth-clients", oneOf("no yes optional"), ignored("yes")},
      {"tls-protocols", text, ignored()},
      {"tls-ciphers", text, ignored()},
      {"tls-ciphersuites", text, ignored()},
      {"tls-prefer-server-ciphers", yesOrNo, ignored("no")},
      {"tls-session-caching", yesOrNo, ignored("yes")},
      {"tls-session-cache-size", count, ignored("20480")},
      {"tls-session-cache-timeout", count, ignored("300")},
      {"tls-auth-clients-user", text, ignored("off")},
      {"tls-auto-reload-interval", count, ignored("0")},
      {"max-new-tls-connections-per-cycle", count, ignored("1")},
  };
  return rows;
}

}  // namespace dictum::server
