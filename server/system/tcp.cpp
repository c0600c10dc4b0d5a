#include "server/system/tcp.hpp"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <memory>

#include "store/text/concat.hpp"

namespace dictum::server {

namespace {

using AddressList = std::unique_ptr<addrinfo, void (*)(addrinfo*)>;

/// Null if there are none.
AddressList addressesOf(const std::string& host, const char* port, int flags) noexcept {
  const addrinfo hints{.ai_flags = flags, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  return {::getaddrinfo(host.c_str(), port, &hints, &found) == 0 ? found : nullptr, ::freeaddrinfo};
}

std::string numericHostOf(const sockaddr* address, socklen_t size) {
  std::array<char, NI_MAXHOST> host{};
  ::getnameinfo(address, size, host.data(), host.size(), nullptr, 0, NI_NUMERICHOST);
  return host.data();
}

}  // namespace

void tuneTcp(int socket, std::int64_t keepaliveSeconds) noexcept {
  const auto set = [socket](int level, int option, int value) {
    ::setsockopt(socket, level, option, &value, sizeof value);
  };
  set(IPPROTO_TCP, TCP_NODELAY, 1);
  if (keepaliveSeconds == 0) return;

  constexpr std::int64_t mostThatLinuxTakes = 32767;
  constexpr int probes = 3;
  const auto silence = static_cast<int>(std::min(keepaliveSeconds, mostThatLinuxTakes));
  set(SOL_SOCKET, SO_KEEPALIVE, 1);
  set(IPPROTO_TCP, TCP_KEEPIDLE, silence);
  set(IPPROTO_TCP, TCP_KEEPINTVL, std::max(silence / probes, 1));
  set(IPPROTO_TCP, TCP_KEEPCNT, probes);
}

std::string endpointText(std::string_view host, std::int64_t port) {
  return host.find(':') == std::string_view::npos ? store::concat(host, ':', port)
                                                  : store::concat('[', host, "]:", port);
}

std::string_view hostIn(std::string_view endpoint) noexcept {
  const std::string_view host = endpoint.substr(0, endpoint.rfind(':'));
  return host.starts_with('[') ? host.substr(1, host.size() - 2) : host;
}

bool mayBeHost(std::string_view text) noexcept {
  return !text.empty() && text.size() <= 255 && std::ranges::all_of(text, [](char letter) {
    return std::isalnum(static_cast<unsigned char>(letter)) != 0 ||
           std::string_view(".:-_%").find(letter) != std::string_view::npos;
  });
}

bool isNumericHost(const std::string& host) noexcept {
  return addressesOf(host, nullptr, AI_NUMERICHOST) != nullptr;
}

std::vector<std::string> lookUpHost(const std::string& host) {
  std::vector<std::string> addresses;
  const AddressList found = addressesOf(host, nullptr, 0);
  for (const int family : {AF_INET, AF_INET6})
    for (const addrinfo* one = found.get(); one; one = one->ai_next)
      if (one->ai_family == family) addresses.push_back(numericHostOf(one->ai_addr, one->ai_addrlen));
  return addresses;
}

Descriptor startConnecting(const std::string& address, std::int64_t port) {
  const AddressList found = addressesOf(address, std::to_string(port).c_str(), AI_NUMERICHOST);
  if (!found) throw std::system_error(std::make_error_code(std::errc::invalid_argument), "connect");
  Descriptor socket(
      orThrow(::socket(found->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0), "socket"));
  if (::connect(socket.get(), found->ai_addr, found->ai_addrlen) < 0 && errno != EINPROGRESS)
    throw std::system_error(errno, std::generic_category(), "connect");
  return socket;
}

std::size_t unreadBytesOf(int socket) noexcept {
  int count = 0;
  return ::ioctl(socket, FIONREAD, &count) == 0 ? static_cast<std::size_t>(count) : 0;
}

std::string localEndpointOf(int socket) {
  // The larger form, which has its port in the same place.
  sockaddr_in6 address{};
  socklen_t size = sizeof address;
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  ::getsockname(socket, generic, &size);
  return endpointText(numericHostOf(generic, size), ntohs(address.sin6_port));
}

}  // namespace dictum::server
