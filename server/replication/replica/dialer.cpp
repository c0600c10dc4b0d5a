#include "server/replication/replica/dialer.hpp"

#include <netdb.h>
#include <sys/socket.h>

#include <cerrno>
#include <chrono>
#include <memory>
#include <stdexcept>
#include <system_error>
#include <thread>
#include <utility>

#include "server/system/tcp.hpp"
#include "store/memory/publish_at_exit.hpp"

namespace dictum::server {

namespace {

std::unique_ptr<addrinfo, void (*)(addrinfo*)> socketAddressOf(const std::string& numericHost,
                                                               std::int64_t port) {
  const addrinfo hints{.ai_flags = AI_NUMERICHOST, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (::getaddrinfo(numericHost.c_str(), std::to_string(port).c_str(), &hints, &found) != 0)
    throw std::runtime_error(numericHost + " is no numeric address");
  return {found, ::freeaddrinfo};
}

Descriptor startConnectingFrom(const std::string& source, const std::string& numericHost, std::int64_t port) {
  const auto from = socketAddressOf(source, 0);
  const auto to = socketAddressOf(numericHost, port);
  Descriptor socket(
      orThrow(::socket(to->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0), "socket"));
  orThrow(::bind(socket.get(), from->ai_addr, from->ai_addrlen), "bind-source-addr");
  if (::connect(socket.get(), to->ai_addr, to->ai_addrlen) < 0 && errno != EINPROGRESS)
    throw std::system_error(errno, std::generic_category(), "connect");
  return socket;
}

}  // namespace

std::optional<Dialer::Attempt> Dialer::dial(const std::string& source) {
  if (isNumericHost(address_.host)) return connectTo(address_.host, source);
  if (!lookUp_.valid()) {
    std::packaged_task<std::vector<std::string>(const std::string&)> task(lookUpHost);
    auto result = task.get_future();
    // A look-up cannot be cancelled, so nobody must ever have to wait for its thread.
    std::thread([task = std::move(task), host = address_.host]() mutable {
      store::heap::publishAtThreadExit();
      task(host);
    }).detach();
    lookUp_ = std::move(result);
  }
  if (lookUp_.wait_for(std::chrono::seconds(0)) != std::future_status::ready) return std::nullopt;
  const std::vector<std::string> found = lookUp_.get();
  if (found.empty()) throw std::runtime_error("its name is unknown");
  return connectTo(found[unanswered_ % found.size()], source);
}

Dialer::Attempt Dialer::connectTo(const std::string& numericHost, const std::string& source) const {
  Descriptor socket = source.empty() ? startConnecting(numericHost, address_.port)
                                     : startConnectingFrom(source, numericHost, address_.port);
  const int number = socket.get();
  return {std::move(socket),
          {.address = endpointText(numericHost, address_.port),
           .localAddress = localEndpointOf(number),
           .descriptor = number,
           .local = false}};
}

}  // namespace dictum::server
