#include <sys/socket.h>

#include <cerrno>

#include "server/network/transport.hpp"

namespace dictum::server {

void PlainTransport::receive(std::span<Transfer> transfers) {
  for (Transfer& transfer : transfers) {
    transfer.result = ::recv(transfer.socket, transfer.data, transfer.size, 0);
    if (transfer.result < 0) transfer.result = -errno;
  }
}

void PlainTransport::send(std::span<Transfer> transfers) {
  for (Transfer& transfer : transfers) {
    transfer.result = ::send(transfer.socket, transfer.data, transfer.size, MSG_NOSIGNAL);
    if (transfer.result < 0) transfer.result = -errno;
  }
}

}  // namespace dictum::server
