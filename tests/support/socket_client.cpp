#include "tests/support/socket_client.hpp"

#include <system_error>

namespace dictum::test {

void SocketClient::sendWords(const Words& words) { sendBytes(encodeRequest(words)); }

void SocketClient::sendBytes(std::string_view bytes) const {
  if (const std::error_code error = socket_.send(bytes)) throw std::system_error(error, "send");
}

}  // namespace dictum::test
