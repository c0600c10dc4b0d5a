#include "server/replication/replica/dialer.hpp"

#include <chrono>
#include <stdexcept>
#include <thread>
#include <utility>

#include "server/system/tcp.hpp"
#include "store/memory/publish_at_exit.hpp"

namespace dictum::server {

std::optional<Dialer::Attempt> Dialer::dial() {
  if (isNumericHost(address_.host)) return connectTo(address_.host);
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
  return connectTo(found[unanswered_ % found.size()]);
}

Dialer::Attempt Dialer::connectTo(const std::string& numericHost) const {
  Descriptor socket = startConnecting(numericHost, address_.port);
  const int number = socket.get();
  return {std::move(socket),
          {.address = endpointText(numericHost, address_.port),
           .localAddress = localEndpointOf(number),
           .descriptor = number,
           .local = false}};
}

}  // namespace dictum::server
