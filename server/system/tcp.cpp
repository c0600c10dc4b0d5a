#include "server/system/tcp.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <algorithm>

namespace dictum::server {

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

}  // namespace dictum::server
