#include "tests/differential/harness/proxy.hpp"

#include <poll.h>

#include <array>
#include <string>

namespace dictum::test {

namespace {

constexpr int millisBetweenLooksAtTheStop = 5;

}  // namespace

Proxy::Proxy(std::uint16_t serverPort)
    : thread_([this, serverPort](const std::stop_token& stop) {
        for (pollfd arrival{listener_.socket(), POLLIN, 0}; !stop.stop_requested();)
          if (::poll(&arrival, 1, millisBetweenLooksAtTheStop) > 0)
            relay(listener_.accept(), Wire::to(serverPort), stop);
      }) {}

void Proxy::relay(Wire client, Wire server, const std::stop_token& stop) {
  std::array<pollfd, 2> ends{{{client.socket(), POLLIN, 0}, {server.socket(), POLLIN, 0}}};
  while (!stop.stop_requested()) {
    if (::poll(ends.data(), ends.size(), millisBetweenLooksAtTheStop) <= 0) continue;
    if (ends[0].revents != 0) {
      const std::string bytes = client.receiveSome();
      if (bytes.empty() || !server.sendBytes(bytes)) return;
    }
    if (ends[1].revents == 0) continue;
    const std::string bytes = server.receiveSome();
    std::size_t allowed = allowance_;
    const bool cuts = bytes.size() >= allowed;
    if (bytes.empty() || !client.sendBytes(bytes.substr(0, allowed))) return;
    // Unless the test has set another meanwhile.
    allowance_.compare_exchange_strong(allowed, cuts ? SIZE_MAX : allowed - bytes.size());
    if (cuts) return;
  }
}

}  // namespace dictum::test
