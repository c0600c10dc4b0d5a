#include "tests/support/wire.hpp"

#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <stdexcept>
#include <system_error>
#include <utility>

namespace dictum::test {

namespace {

long mustSucceed(long result, const char* call) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), call);
  return result;
}

Wire unconnectedWire() { return Wire(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)); }

}  // namespace

Wire Wire::to(std::uint16_t port) {
  Wire wire = unconnectedWire();
  const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}};
  mustSucceed(::connect(wire.socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address),
              "connect");
  return wire;
}

Wire::Wire(int socket) noexcept : socket_(socket) {
  const timeval patience{60, 0};
  const int on = 1;
  ::setsockopt(socket, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  ::setsockopt(socket, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
  ::setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
}

Wire::Wire(Wire&& other) noexcept
    : socket_(std::exchange(other.socket_, -1)), input_(std::move(other.input_)) {}

void Wire::close() noexcept {
  if (socket_ >= 0) ::close(std::exchange(socket_, -1));
}

bool Wire::sendBytes(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t sent = TEMP_FAILURE_RETRY(::send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL));
    if (sent < 0) return false;
    bytes.remove_prefix(sent);
  }
  return true;
}

Resp Wire::receive() {
  for (;; mustReadMore()) {
    input_.erase(0, input_.find_first_not_of('\n'));
    std::string_view rest = input_;
    if (auto value = takeResp(rest)) {
      input_.erase(0, input_.size() - rest.size());
      return std::move(*value);
    }
  }
}

std::string Wire::receiveBytes(std::size_t count) {
  while (input_.size() < count) mustReadMore();
  std::string bytes = input_.substr(0, count);
  input_.erase(0, count);
  return bytes;
}

std::string Wire::receiveUntil(std::string_view end) {
  for (std::size_t from = 0;; mustReadMore()) {
    if (const std::size_t found = input_.find(end, from); found != std::string::npos)
      return receiveBytes(found + end.size()).substr(0, found);
    from = input_.size() - std::min(input_.size(), end.size());
  }
}

std::string Wire::receiveSome() {
  if (input_.empty()) readMore();
  return std::exchange(input_, {});
}

std::string Wire::receiveUntilClosed() {
  while (readMore()) {
  }
  return std::exchange(input_, {});
}

bool Wire::readMore() {
  std::array<char, 65536> chunk;
  const ssize_t got = TEMP_FAILURE_RETRY(::recv(socket_, chunk.data(), chunk.size(), 0));
  if (got < 0 && errno == ECONNRESET) return false;
  input_.append(chunk.data(), mustSucceed(got, "recv"));
  return got > 0;
}

void Wire::mustReadMore() {
  if (!readMore()) throw std::runtime_error("the other end closed the connection");
}

WireListener::WireListener() : listening_(unconnectedWire()) {
  sockaddr_in address{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
  socklen_t size = sizeof address;
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  mustSucceed(::bind(socket(), generic, size), "bind");
  mustSucceed(::listen(socket(), 16), "listen");
  mustSucceed(::getsockname(socket(), generic, &size), "getsockname");
  port_ = ntohs(address.sin_port);
}

Wire WireListener::accept() const {
  const long accepted = TEMP_FAILURE_RETRY(::accept4(socket(), nullptr, nullptr, SOCK_CLOEXEC));
  return Wire(static_cast<int>(mustSucceed(accepted, "accept")));
}

}  // namespace dictum::test
