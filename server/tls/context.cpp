#include "server/tls/context.hpp"

#include <openssl/bn.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <stdexcept>
#include <string_view>
#include <system_error>
#include <tuple>
#include <utility>

#include "dict/hash.hpp"
#include "server/config/value_type.hpp"
#include "server/tls/library.hpp"
#include "store/text/concat.hpp"

namespace dictum::server {

namespace {

template <class T, class Result>
std::unique_ptr<T, Result (*)(T*)> owned(T* object, Result (*release)(T*)) noexcept {
  return {object, release};
}

/// An option and its value, to be named in an error.
struct GivenOption {
  std::string_view name;
  const std::string& value;

  [[noreturn]] void refuse(std::string_view cause) const {
    ERR_clear_error();
    throw std::runtime_error(store::concat(name, ' ', value, ": ", cause));
  }

  /// For when OpenSSL has refused it.
  [[noreturn]] void refuseAs(std::string_view fault) const {
    refuse(store::concat(fault, " (", openssl::takeError(), ')'));
  }

  /// The value, if it names something of that type that can be read. Opening a pipe would block the server.
  const char* path(mode_t type = S_IFREG) const {
    if (value.empty()) throw std::runtime_error(store::concat("TLS needs ", name));
    struct stat status{};
    if (::stat(value.c_str(), &status) != 0) refuse(std::generic_category().message(errno));
    if ((status.st_mode & S_IFMT) != type) refuse(type == S_IFDIR ? "it is no folder" : "it is no file");
    if (::access(value.c_str(), type == S_IFDIR ? X_OK : R_OK) != 0)
      refuse(std::generic_category().message(errno));
    return value.c_str();
  }
};

struct OwnCertificate {
  GivenOption certificate;
  GivenOption key;
  GivenOption passphrase;
};

OwnCertificate ownCertificateOf(const TlsSettings& settings, TlsContext::Side side) {
  if (side == TlsContext::Side::Client &&
      !(settings.tlsClientCertFile.empty() && settings.tlsClientKeyFile.empty()))
    return {{"tls-client-cert-file", settings.tlsClientCertFile},
            {"tls-client-key-file", settings.tlsClientKeyFile},
            {"tls-client-key-file-pass", settings.tlsClientKeyPassphrase}};
  return {{"tls-cert-file", settings.tlsCertFile},
          {"tls-key-file", settings.tlsKeyFile},
          {"tls-key-file-pass", settings.tlsKeyPassphrase}};
}

struct PassphraseRequest {
  std::string_view passphrase;
  bool asked = false;
};

/// Without this, OpenSSL would ask at the terminal.
int givePassphrase(char* buffer, int room, int, void* data) {
  auto* const request = static_cast<PassphraseRequest*>(data);
  if (!request) return -1;
  request->asked = true;
  if (request->passphrase.empty() || std::cmp_greater(request->passphrase.size(), room)) return -1;
  return static_cast<int>(request->passphrase.copy(buffer, request->passphrase.size()));
}

void loadOwnCertificate(SSL_CTX* context, const OwnCertificate& own) {
  SSL_CTX_set_default_passwd_cb(context, givePassphrase);
  if (SSL_CTX_use_certificate_chain_file(context, own.certificate.path()) != 1)
    own.certificate.refuseAs("it has no usable certificate in PEM form");

  const auto file = owned(BIO_new_file(own.key.path(), "r"), BIO_free);
  if (!file) own.key.refuse(openssl::takeError());
  PassphraseRequest request{own.passphrase.value};
  const auto key =
      owned(PEM_read_bio_PrivateKey(file.get(), nullptr, givePassphrase, &request), EVP_PKEY_free);
  if (!key && request.asked)
    own.key.refuse(store::concat("it is encrypted, and ", own.passphrase.name, " does not open it"));
  if (!key) own.key.refuseAs("it has no private key in PEM form");
  if (X509_check_private_key(SSL_CTX_get0_certificate(context), key.get()) != 1)
    own.key.refuse(store::concat("it is not the key of ", own.certificate.value));
  if (SSL_CTX_use_PrivateKey(context, key.get()) != 1) own.key.refuseAs("it cannot be used");
}

void loadAuthorities(SSL_CTX* context, const TlsSettings& settings) {
  const GivenOption file{"tls-ca-cert-file", settings.tlsCaCertFile};
  const GivenOption folder{"tls-ca-cert-dir", settings.tlsCaCertDir};
  const bool verifies = settings.tlsReplication || settings.tlsCluster ||
                        settings.tlsAuthClients != ClientCertificates::NotAsked;
  if (verifies && file.value.empty() && folder.value.empty())
    throw std::runtime_error(
        "tls-auth-clients, tls-replication and tls-cluster need tls-ca-cert-file or tls-ca-cert-dir");
  if (!file.value.empty() && SSL_CTX_load_verify_file(context, file.path()) != 1)
    file.refuseAs("it has no usable certificate in PEM form");
  if (!folder.value.empty() && SSL_CTX_load_verify_dir(context, folder.path(S_IFDIR)) != 1)
    folder.refuseAs("it cannot be used");
}

/// If the certificate's file has no chain, OpenSSL completes it from the authorities, and would check its
/// signatures again in every handshake.
void buildChainOnce(SSL_CTX* context) {
  STACK_OF(X509)* given = nullptr;
  SSL_CTX_get0_chain_certs(context, static_cast<void*>(&given));
  if (sk_X509_num(given) > 0) return;
  // The authorities need not include the certificate's own, and then it goes out alone.
  if (SSL_CTX_build_cert_chain(context, SSL_BUILD_CHAIN_FLAG_IGNORE_ERROR) > 0)
    SSL_CTX_set_mode(context, SSL_MODE_NO_AUTO_CHAIN);
  ERR_clear_error();
}

void chooseProtocols(SSL_CTX* context, const GivenOption& protocols) {
  using Version = std::pair<std::string_view, std::uint64_t>;
  static constexpr std::array<Version, 4> versions{{{"TLSv1", SSL_OP_NO_TLSv1},
                                                    {"TLSv1.1", SSL_OP_NO_TLSv1_1},
                                                    {"TLSv1.2", SSL_OP_NO_TLSv1_2},
                                                    {"TLSv1.3", SSL_OP_NO_TLSv1_3}}};
  auto names = splitAtSpaces(protocols.value);
  if (names.empty()) names = {"TLSv1.2", "TLSv1.3"};
  std::uint64_t forbidden = SSL_OP_NO_SSL_MASK;
  for (const std::string& name : names) {
    const auto* const found =
        std::ranges::find_if(versions, [&](const Version& one) { return CaselessEqual()(one.first, name); });
    if (found == versions.end()) protocols.refuse("the versions are TLSv1, TLSv1.1, TLSv1.2 and TLSv1.3");
    forbidden &= ~found->second;
  }
  SSL_CTX_set_options(context, forbidden);
}

void chooseCiphers(SSL_CTX* context, const TlsSettings& settings) {
  const GivenOption older{"tls-ciphers", settings.tlsCiphers};
  const GivenOption newer{"tls-ciphersuites", settings.tlsCiphersuites};
  if (!older.value.empty() && SSL_CTX_set_cipher_list(context, older.value.c_str()) != 1)
    older.refuse("it names no cipher of TLS 1.2 or older");
  if (!newer.value.empty() && SSL_CTX_set_ciphersuites(context, newer.value.c_str()) != 1)
    newer.refuse("it names no cipher of TLS 1.3");
  if (settings.tlsPreferServerCiphers) SSL_CTX_set_options(context, SSL_OP_CIPHER_SERVER_PREFERENCE);
}

void loadDhParameters(SSL_CTX* context, const GivenOption& option) {
  if (option.value.empty()) {
    SSL_CTX_set_dh_auto(context, 1);
    return;
  }
  const auto file = owned(BIO_new_file(option.path(), "r"), BIO_free);
  auto parameters = owned(file ? PEM_read_bio_Parameters(file.get(), nullptr) : nullptr, EVP_PKEY_free);
  if (!parameters || EVP_PKEY_is_a(parameters.get(), "DH") != 1)
    option.refuse("it has no DH parameters in PEM form");
  if (SSL_CTX_set0_tmp_dh_pkey(context, parameters.get()) != 1) option.refuseAs("it cannot be used");
  // The context owns them now.
  std::ignore = parameters.release();
}

void setUpResumption(SSL_CTX* context, const TlsSettings& settings) {
  static constexpr std::array<unsigned char, 6> name{'d', 'i', 'c', 't', 'u', 'm'};
  SSL_CTX_set_session_id_context(context, name.data(), name.size());
  // To OpenSSL, a timeout of 0 would mean two hours.
  if (settings.tlsSessionCaching && settings.tlsSessionCacheTimeout > 0) {
    SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_SERVER);
    SSL_CTX_sess_set_cache_size(context, settings.tlsSessionCacheSize);
    SSL_CTX_set_timeout(context, settings.tlsSessionCacheTimeout);
    // One ticket is enough to resume, and each makes the handshake slower.
    SSL_CTX_set_num_tickets(context, 1);
  } else {
    SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
    SSL_CTX_set_options(context, SSL_OP_NO_TICKET);
    SSL_CTX_set_num_tickets(context, 0);
  }
}

int verificationOf(ClientCertificates wanted) noexcept {
  if (wanted == ClientCertificates::NotAsked) return SSL_VERIFY_NONE;
  return SSL_VERIFY_PEER | (wanted == ClientCertificates::Required ? SSL_VERIFY_FAIL_IF_NO_PEER_CERT : 0);
}

std::int64_t secondsUntil(const ASN1_TIME* time) noexcept {
  int days = 0;
  int seconds = 0;
  ASN1_TIME_diff(&days, &seconds, nullptr, time);
  return std::int64_t{days} * 86400 + seconds;
}

}  // namespace

TlsContext::TlsContext(const TlsSettings& settings, Side side) : side_(side), handle_(nullptr, SSL_CTX_free) {
  openssl::countMemory();
  handle_.reset(SSL_CTX_new(side == Side::Server ? TLS_server_method() : TLS_client_method()));
  SSL_CTX* const context = handle_.get();
  if (!context) throw std::runtime_error("OpenSSL cannot start: " + openssl::takeError());

  SSL_CTX_set_options(context, SSL_OP_NO_COMPRESSION | SSL_OP_NO_RENEGOTIATION);
  // An idle session then holds neither of its two 16 KiB buffers.
  SSL_CTX_set_mode(context, SSL_MODE_RELEASE_BUFFERS);
  SSL_CTX_set_read_ahead(context, 1);
  chooseProtocols(context, {"tls-protocols", settings.tlsProtocols});
  // Before the certificate, as `tls-ciphers` may set the security level that it has to meet.
  chooseCiphers(context, settings);

  const OwnCertificate own = ownCertificateOf(settings, side);
  origin_ = store::concat(own.certificate.name, ' ', own.certificate.value);
  loadOwnCertificate(context, own);
  loadAuthorities(context, settings);
  buildChainOnce(context);
  if (side == Side::Server) {
    loadDhParameters(context, {"tls-dh-params-file", settings.tlsDhParamsFile});
    setUpResumption(context, settings);
  }
  SSL_CTX_set_verify(
      context, side == Side::Server ? verificationOf(settings.tlsAuthClients) : SSL_VERIFY_PEER, nullptr);
  ERR_clear_error();
}

std::string TlsContext::serialNumber() const {
  const ASN1_INTEGER* const serial = X509_get0_serialNumber(SSL_CTX_get0_certificate(handle()));
  const auto number = owned(ASN1_INTEGER_to_BN(serial, nullptr), BN_free);
  char* const digits = number ? BN_bn2hex(number.get()) : nullptr;
  std::string text = digits ? digits : "";
  OPENSSL_free(digits);
  return text;
}

std::int64_t TlsContext::secondsUntilExpiry() const noexcept {
  return secondsUntil(X509_get0_notAfter(SSL_CTX_get0_certificate(handle())));
}

std::string TlsContext::validityFault() const {
  if (secondsUntilExpiry() < 0) return origin_ + ": it has expired";
  if (secondsUntil(X509_get0_notBefore(SSL_CTX_get0_certificate(handle()))) > 0)
    return origin_ + ": it is not valid yet";
  return "";
}

}  // namespace dictum::server
