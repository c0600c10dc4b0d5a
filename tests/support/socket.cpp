#include "tests/support/socket.hpp"

#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <utility>

namespace dictum::test {

namespace {

int mustSucceed(long result, const char* call) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), call);
  return static_cast<int>(result);
}

int newSocket(int family) { return mustSucceed(::socket(family, SOCK_STREAM | SOCK_CLOEXEC, 0), "socket"); }

sockaddr_in loopback(std::uint16_t port) { return {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}}; }

sockaddr* generic(auto& address) { return reinterpret_cast<sockaddr*>(&address); }

}  // namespace

Socket Socket::to(std::uint16_t loopbackPort) {
  Socket socket(newSocket(AF_INET));
  sockaddr_in address = loopback(loopbackPort);
  mustSucceed(TEMP_FAILURE_RETRY(::connect(socket.descriptor_, generic(address), sizeof address)), "connect");
  return socket;
}

Socket Socket::to(const std::string& unixPath) {
  Socket socket(newSocket(AF_UNIX));
  sockaddr_un address{AF_UNIX, {}};
  unixPath.copy(address.sun_path, sizeof address.sun_path - 1);
  mustSucceed(TEMP_FAILURE_RETRY(::connect(socket.descriptor_, generic(address), sizeof address)), "connect");
  return socket;
}

Socket Socket::onFreePort() {
  Socket socket(newSocket(AF_INET));
  sockaddr_in address = loopback(0);
  mustSucceed(::bind(socket.descriptor_, generic(address), sizeof address), "bind");
  return socket;
}

Socket::Socket(int descriptor) noexcept : descriptor_(descriptor) {
  const timeval timeout{60, 0};
  const int on = 1;
  ::setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout);
  ::setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout);
  ::setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
}

Socket::Socket(Socket&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}

std::uint16_t Socket::port() const {
  sockaddr_in address{};
  socklen_t size = sizeof address;
  mustSucceed(::getsockname(descriptor_, generic(address), &size), "getsockname");
  return ntohs(address.sin_port);
}

void Socket::listen() const { mustSucceed(::listen(descriptor_, 16), "listen"); }

Socket Socket::accept() const {
  const long accepted = TEMP_FAILURE_RETRY(::accept4(descriptor_, nullptr, nullptr, SOCK_CLOEXEC));
  return Socket(mustSucceed(accepted, "accept"));
}

std::error_code Socket::send(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t sent = TEMP_FAILURE_RETRY(::send(descriptor_, bytes.data(), bytes.size(), MSG_NOSIGNAL));
    if (sent < 0) return {errno, std::generic_category()};
    bytes.remove_prefix(sent);
  }
  return {};
}

bool Socket::receiveInto(std::string& input) const {
  // On the stack, AddressSanitizer would mark all of it on each call.
  thread_local std::array<char, 65536> chunk;
  // Closing an io_uring in this process interrupts a wait, as a signal does.
  const ssize_t got = TEMP_FAILURE_RETRY(::recv(descriptor_, chunk.data(), chunk.size(), 0));
  if (got < 0 && errno == ECONNRESET) return false;
  input.append(chunk.data(), mustSucceed(got, "recv"));
  return got > 0;
}

void Socket::endSending() const { ::shutdown(descriptor_, SHUT_WR); }

void Socket::close() noexcept {
  if (descriptor_ >= 0) ::close(std::exchange(descriptor_, -1));
}

}  // namespace dictum::test
