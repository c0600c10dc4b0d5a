#include "tests/support/socket_client.hpp"

#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <stdexcept>
#include <system_error>
#include <utility>

namespace dictum::test {

namespace {

template <class Address>
int connectTo(int family, const Address& address) {
  const int descriptor = ::socket(family, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (::connect(descriptor, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
    const int error = errno;
    ::close(descriptor);
    throw std::system_error(error, std::generic_category(), "connect");
  }
  const timeval patience{60, 0};
  const int on = 1;
  ::setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  ::setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
  ::setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  return descriptor;
}

sockaddr_un unixAddress(const std::string& path) {
  sockaddr_un address{AF_UNIX, {}};
  path.copy(address.sun_path, sizeof address.sun_path - 1);
  return address;
}

}  // namespace

SocketClient::SocketClient(std::uint16_t loopbackPort)
    : socket_(connectTo(AF_INET, sockaddr_in{AF_INET, htons(loopbackPort), {htonl(INADDR_LOOPBACK)}, {}})) {}

SocketClient::SocketClient(const std::string& unixPath)
    : socket_(connectTo(AF_UNIX, unixAddress(unixPath))) {}

SocketClient::SocketClient(SocketClient&& other) noexcept
    : socket_(std::exchange(other.socket_, -1)),
      input_(std::move(other.input_)),
      consumed_(other.consumed_) {}

SocketClient::~SocketClient() {
  if (socket_ >= 0) ::close(socket_);
}

void SocketClient::sendWords(const Words& words) { sendBytes(encodeRequest(words)); }

void SocketClient::sendBytes(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t sent = TEMP_FAILURE_RETRY(::send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL));
    if (sent < 0) throw std::system_error(errno, std::generic_category(), "send");
    bytes.remove_prefix(sent);
  }
}

Resp SocketClient::receive() {
  for (;;) {
    std::string_view rest = std::string_view(input_).substr(consumed_);
    if (auto reply = takeResp(rest)) {
      consumed_ = input_.size() - rest.size();
      return std::move(*reply);
    }
    if (!readMore()) throw std::runtime_error("the server closed the connection");
  }
}

std::string SocketClient::receiveUntilClosed() {
  while (readMore()) {
  }
  return std::exchange(input_, {});
}

void SocketClient::endSending() const { ::shutdown(socket_, SHUT_WR); }

bool SocketClient::readMore() {
  input_.erase(0, std::exchange(consumed_, 0));
  std::array<char, 65536> chunk;
  // Closing an io_uring in this process interrupts a wait, as a signal does.
  const ssize_t got = TEMP_FAILURE_RETRY(::recv(socket_, chunk.data(), chunk.size(), 0));
  if (got < 0 && errno != ECONNRESET) throw std::system_error(errno, std::generic_category(), "recv");
  if (got > 0) input_.append(chunk.data(), got);
  return got > 0;
}

}  // namespace dictum::test
