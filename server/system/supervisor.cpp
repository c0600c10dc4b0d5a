#include "server/system/supervisor.hpp"

#include <sys/socket.h>
#include <sys/un.h>

#include <cstddef>
#include <cstdlib>

#include "server/system/descriptor.hpp"

namespace dictum::server {

Supervisor::Supervisor(Supervision wanted) {
  const char* const address = std::getenv("NOTIFY_SOCKET");
  if (address && (wanted == Supervision::Systemd || wanted == Supervision::Auto)) address_ = address;
  // That is how a name in the abstract namespace is spelled.
  if (address_.starts_with('@')) address_.front() = '\0';
}

void Supervisor::tell(std::string_view state) const noexcept {
  if (!present()) return;
  sockaddr_un address{.sun_family = AF_UNIX};
  const std::size_t length = address_.copy(address.sun_path, sizeof address.sun_path);
  const Descriptor socket(::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  // A message that is lost is for systemd to miss.
  ::sendto(socket.get(), state.data(), state.size(), MSG_NOSIGNAL, reinterpret_cast<sockaddr*>(&address),
           static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + length));
}

}  // namespace dictum::server
