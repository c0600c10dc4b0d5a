#include "server/tls/session.hpp"

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include <array>
#include <cassert>
#include <cstddef>

#include "dict/check.hpp"
#include "server/tls/library.hpp"
#include "store/text/concat.hpp"

namespace dictum::server {

namespace {

std::string asUtf8(const ASN1_STRING* text) {
  unsigned char* bytes = nullptr;
  const int size = ASN1_STRING_to_UTF8(&bytes, text);
  std::string converted = size > 0 ? std::string(bytes, bytes + size) : "";
  OPENSSL_free(bytes);
  return converted;
}

std::string commonNameOf(const X509* certificate) {
  const X509_NAME* const subject = X509_get_subject_name(certificate);
  const int index = X509_NAME_get_index_by_NID(subject, NID_commonName, -1);
  return index < 0 ? "" : asUtf8(X509_NAME_ENTRY_get_data(X509_NAME_get_entry(subject, index)));
}

std::string firstUriOf(const X509* certificate) {
  std::string uri;
  auto* const names =
      static_cast<GENERAL_NAMES*>(X509_get_ext_d2i(certificate, NID_subject_alt_name, nullptr, nullptr));
  for (int index = 0; uri.empty() && index < sk_GENERAL_NAME_num(names); ++index) {
    int type = 0;
    const void* const value = GENERAL_NAME_get0_value(sk_GENERAL_NAME_value(names, index), &type);
    if (type == GEN_URI) uri = asUtf8(static_cast<const ASN1_STRING*>(value));
  }
  GENERAL_NAMES_free(names);
  return uri;
}

}  // namespace

/// A memory BIO would cost a copy each way, and a buffer for every idle session.
struct TlsSession::Pipe {
  static BIO* to(TlsSession& session) {
    static BIO_METHOD* const method = [] {
      BIO_METHOD* const made = BIO_meth_new(BIO_get_new_index() | BIO_TYPE_SOURCE_SINK, "dictum");
      check(made != nullptr, "OpenSSL has memory for a BIO's methods");
      BIO_meth_set_read_ex(made, read);
      BIO_meth_set_write_ex(made, write);
      BIO_meth_set_ctrl(made, control);
      return made;
    }();
    BIO* const bio = BIO_new(method);
    check(bio != nullptr, "OpenSSL has memory for a BIO");
    BIO_set_data(bio, &session);
    BIO_set_init(bio, 1);
    return bio;
  }

  static int read(BIO* bio, char* into, std::size_t room, std::size_t* count) noexcept {
    auto& session = *static_cast<TlsSession*>(BIO_get_data(bio));
    *count = session.arrived_.copy(into, room);
    session.arrived_.remove_prefix(*count);
    if (*count > 0) return 1;
    session.starved_ = true;
    BIO_set_retry_read(bio);
    return 0;
  }

  static int write(BIO* bio, const char* bytes, std::size_t size, std::size_t* count) noexcept {
    static_cast<TlsSession*>(BIO_get_data(bio))->unsent_.append({bytes, size});
    *count = size;
    return 1;
  }

  static long control(BIO*, int request, long, void*) noexcept { return request == BIO_CTRL_FLUSH ? 1 : 0; }
};

TlsSession::TlsSession(const TlsContext& context) : handle_(SSL_new(context.handle()), SSL_free) {
  check(handle_ != nullptr, "OpenSSL has memory for a session");
  BIO* const pipe = Pipe::to(*this);
  SSL_set_bio(handle_.get(), pipe, pipe);
  if (context.side() == TlsContext::Side::Server) {
    SSL_set_accept_state(handle_.get());
  } else {
    SSL_set_connect_state(handle_.get());
    shakeHands();
  }
}

TlsSession::~TlsSession() {
  // Otherwise OpenSSL forgets the session of a client that just hangs up, as most do.
  if (canSend()) SSL_set_shutdown(handle_.get(), SSL_SENT_SHUTDOWN);
}

void TlsSession::requireCertificate() {
  SSL_set_verify(handle_.get(), SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  // So that no session can be resumed here that began without a certificate.
  constexpr std::array<unsigned char, 8> scope{'v', 'e', 'r', 'i', 'f', 'i', 'e', 'd'};
  check(SSL_set_session_id_context(handle_.get(), scope.data(), scope.size()) == 1,
        "the scope is short enough");
}

void TlsSession::receive(std::string_view ciphertext, protocol::Buffer& plaintext) {
  if (ended()) return;
  arrived_ = ciphertext;
  if (!established_) shakeHands();
  if (established_) decrypt(plaintext);
  assert(arrived_.empty() || ended());
  arrived_ = {};
}

void TlsSession::shakeHands() {
  starved_ = false;
  const int result = SSL_do_handshake(handle_.get());
  if (result != 1)
    noteStop(result);
  else if (SSL_is_server(handle_.get()) == 0 && !SSL_get0_peer_certificate(handle_.get()))
    failure_ = "the server has shown no certificate";  // As `tls-ciphers` may allow anonymous ciphers.
  else
    established_ = true;
  ERR_clear_error();
}

void TlsSession::decrypt(protocol::Buffer& plaintext) {
  SSL* const ssl = handle_.get();
  midRecord_ = false;
  // Asking first spares the usual request a second call that finds nothing.
  while (!arrived_.empty() || SSL_has_pending(ssl) == 1) {
    char* const space = plaintext.prepare(SSL3_RT_MAX_PLAIN_LENGTH);
    std::size_t count = 0;
    starved_ = false;
    if (SSL_read_ex(ssl, space, plaintext.room(), &count) != 1) {
      noteStop(0);
      // "RB" is a whole header without its body.
      midRecord_ =
          starved_ && (SSL_has_pending(ssl) == 1 || std::string_view(SSL_rstate_string(ssl)) == "RB");
      return;
    }
    plaintext.commit(space + count);
  }
}

/// OpenSSL has stopped: for want of input, at the peer's close_notify, or at a fault.
void TlsSession::noteStop(int result) {
  if (starved_) return;
  if (established_ && SSL_get_error(handle_.get(), result) == SSL_ERROR_ZERO_RETURN) {
    peerClosed_ = true;
    return;
  }
  failure_ = openssl::takeError();
  if (const long verdict = SSL_get_verify_result(handle_.get()); verdict != X509_V_OK)
    failure_ += store::concat(": ", X509_verify_cert_error_string(verdict));
}

void TlsSession::send(std::string_view plaintext) {
  assert(canSend());
  std::size_t count = 0;
  if (SSL_write_ex(handle_.get(), plaintext.data(), plaintext.size(), &count) != 1)
    failure_ = openssl::takeError();
}

void TlsSession::close() {
  if (!canSend()) return;
  closed_ = true;
  if (SSL_shutdown(handle_.get()) < 0) ERR_clear_error();
}

bool TlsSession::clientSatisfies(const TlsContext& context) const {
  assert(established_ && context.side() == TlsContext::Side::Server);
  const SSL* const ssl = handle_.get();
  if (SSL_get_SSL_CTX(ssl) == context.handle()) return true;
  X509* const certificate = SSL_get0_peer_certificate(ssl);
  if (!certificate) return (SSL_CTX_get_verify_mode(context.handle()) & SSL_VERIFY_FAIL_IF_NO_PEER_CERT) == 0;

  X509_STORE* const authorities = SSL_CTX_get_cert_store(context.handle());
  X509_STORE_CTX* const verifier = X509_STORE_CTX_new();
  const bool verified =
      verifier != nullptr &&
      X509_STORE_CTX_init(verifier, authorities, certificate, SSL_get_peer_cert_chain(ssl)) == 1 &&
      X509_STORE_CTX_set_default(verifier, "ssl_client") == 1 && X509_verify_cert(verifier) == 1;
  X509_STORE_CTX_free(verifier);
  ERR_clear_error();
  return verified;
}

std::string TlsSession::peerName(CertificateUser field) const {
  const X509* const certificate = SSL_get0_peer_certificate(handle_.get());
  if (field == CertificateUser::Off || !certificate || SSL_get_verify_result(handle_.get()) != X509_V_OK)
    return {};
  std::string name =
      field == CertificateUser::CommonName ? commonNameOf(certificate) : firstUriOf(certificate);
  ERR_clear_error();
  return name;
}

}  // namespace dictum::server
