#include "bench/load/tls.hpp"

#include <openssl/err.h>

#include <algorithm>
#include <climits>
#include <stdexcept>

namespace dictum::load {
namespace {

[[noreturn]] void throwTlsError(const std::string& action) {
  const char* reason = ERR_reason_error_string(ERR_get_error());
  throw std::runtime_error(reason == nullptr ? action : action + ": " + reason);
}

int atMostIntMax(std::size_t size) noexcept { return static_cast<int>(std::min<std::size_t>(size, INT_MAX)); }

}  // namespace

TlsContext::TlsContext(const std::string& certificateFile)
    : context_(SSL_CTX_new(TLS_client_method()), SSL_CTX_free) {
  if (!context_) throwTlsError("cannot set up TLS");
  if (SSL_CTX_load_verify_file(get(), certificateFile.c_str()) != 1)
    throwTlsError("cannot read the certificate " + certificateFile);
  SSL_CTX_set_verify(get(), SSL_VERIFY_PEER, nullptr);
  // One system call for a record, and not one for its header and one for its body.
  SSL_CTX_set_read_ahead(get(), 1);
}

TlsStream::TlsStream(const TlsContext& context, const Socket& socket)
    : session_(SSL_new(context.get()), SSL_free) {
  if (!session_ || SSL_set_fd(session_.get(), socket.descriptor()) != 1) throwTlsError("cannot set up TLS");
  SSL_set_connect_state(session_.get());
}

std::size_t TlsStream::send(std::string_view bytes) const {
  return moved(SSL_write(session_.get(), bytes.data(), atMostIntMax(bytes.size())));
}

std::string_view TlsStream::receive(std::span<char> buffer) const {
  return {buffer.data(), moved(SSL_read(session_.get(), buffer.data(), atMostIntMax(buffer.size())))};
}

std::size_t TlsStream::moved(int result) const {
  if (result > 0) return static_cast<std::size_t>(result);
  const int error = SSL_get_error(session_.get(), result);
  if (error != SSL_ERROR_WANT_READ && error != SSL_ERROR_WANT_WRITE)
    throwTlsError("the TLS connection ended");
  return 0;
}

}  // namespace dictum::load
