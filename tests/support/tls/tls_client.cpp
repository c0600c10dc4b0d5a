#include "tests/support/tls/tls_client.hpp"

#include <openssl/err.h>

#include <array>
#include <stdexcept>
#include <system_error>

namespace dictum::test {

namespace {

void mustWork(bool worked) {
  if (worked) return;
  const char* const reason = ERR_reason_error_string(ERR_get_error());
  ERR_clear_error();
  throw std::runtime_error(reason ? reason : "OpenSSL has failed");
}

}  // namespace

TlsClient::TlsClient(std::uint16_t loopbackPort, const TlsClientOptions& options)
    : socket_(Socket::to(loopbackPort)), serve_(options.serve) {
  const std::shared_ptr<SSL_CTX> owner(SSL_CTX_new(TLS_client_method()), SSL_CTX_free);
  SSL_CTX* const context = owner.get();
  if (!options.authorityFile.empty()) {
    mustWork(SSL_CTX_load_verify_file(context, options.authorityFile.c_str()) == 1);
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER, nullptr);
  }
  if (const auto& own = options.identity)
    mustWork(SSL_CTX_use_certificate_chain_file(context, own->certificateFile.c_str()) == 1 &&
             SSL_CTX_use_PrivateKey_file(context, own->keyFile.c_str(), SSL_FILETYPE_PEM) == 1);
  SSL_CTX_set_min_proto_version(context, options.version);
  SSL_CTX_set_max_proto_version(context, options.version);
  if (!options.ciphers.empty()) mustWork(SSL_CTX_set_cipher_list(context, options.ciphers.c_str()) == 1);
  if (!options.ciphersuites.empty())
    mustWork(SSL_CTX_set_ciphersuites(context, options.ciphersuites.c_str()) == 1);
  if (!options.takesTickets) SSL_CTX_set_options(context, SSL_OP_NO_TICKET);

  // Unless it counts as shut down, its session cannot be resumed.
  ssl_.reset(SSL_new(context), [](SSL* ssl) {
    SSL_set_shutdown(ssl, SSL_SENT_SHUTDOWN);
    SSL_free(ssl);
  });
  SSL_set_bio(handle(), BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
  if (options.resumes) SSL_set_session(handle(), options.resumes.get());
  mustWork(SSL_get_error(handle(), SSL_connect(handle())) == SSL_ERROR_WANT_READ);
  sendRaw(takeCiphertext());
}

void TlsClient::finishHandshake() {
  for (int result = 0; (result = SSL_do_handshake(handle())) != 1;) exchange(result);
}

std::string TlsClient::takeCiphertext() const {
  BIO* const out = SSL_get_wbio(handle());
  std::string bytes(BIO_ctrl_pending(out), '\0');
  if (!bytes.empty()) BIO_read(out, bytes.data(), static_cast<int>(bytes.size()));
  return bytes;
}

/// For when OpenSSL has stopped with that result: sends what it has written, and gives it what comes next.
void TlsClient::exchange(int result) {
  mustWork(SSL_get_error(handle(), result) == SSL_ERROR_WANT_READ);
  sendRaw(takeCiphertext());
  serve_();
  std::string bytes;
  if (!socket_.receiveInto(bytes)) throw std::runtime_error("the stream has ended without close_notify");
  BIO_write(SSL_get_rbio(handle()), bytes.data(), static_cast<int>(bytes.size()));
}

std::string TlsClient::encrypt(std::string_view plaintext) {
  finishHandshake();
  std::size_t count = 0;
  if (!plaintext.empty()) mustWork(SSL_write_ex(handle(), plaintext.data(), plaintext.size(), &count) == 1);
  return takeCiphertext();
}

std::string TlsClient::closeNotify() {
  mustWork(SSL_shutdown(handle()) >= 0);
  return takeCiphertext();
}

void TlsClient::sendRaw(std::string_view ciphertext) const {
  if (const std::error_code error = socket_.send(ciphertext)) throw std::system_error(error, "send");
}

bool TlsClient::receiveInto(std::string& input) {
  for (std::array<char, 16384> bytes;;) {
    const int count = SSL_read(handle(), bytes.data(), bytes.size());
    if (count > 0) {
      input.append(bytes.data(), count);
      return true;
    }
    if (SSL_get_error(handle(), count) == SSL_ERROR_ZERO_RETURN) return false;
    exchange(count);
  }
}

std::string TlsClient::serverName() {
  finishHandshake();
  std::array<char, 256> name{};
  X509_NAME_get_text_by_NID(X509_get_subject_name(SSL_get0_peer_certificate(handle())), NID_commonName,
                            name.data(), name.size());
  return name.data();
}

std::string refusalOf(std::uint16_t port, const TlsClientOptions& options) try {
  return TlsClient(port, options).run("PING") == Simple("PONG") ? "" : "no PONG";
} catch (const std::runtime_error& failure) {
  return failure.what();
}

}  // namespace dictum::test
