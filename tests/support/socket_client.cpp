#include "tests/support/socket_client.hpp"

#include <stdexcept>
#include <system_error>
#include <utility>

namespace dictum::test {

void SocketClient::sendWords(const Words& words) { sendBytes(encodeRequest(words)); }

void SocketClient::sendBytes(std::string_view bytes) const {
  if (const std::error_code error = socket_.send(bytes)) throw std::system_error(error, "send");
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

bool SocketClient::readMore() {
  input_.erase(0, std::exchange(consumed_, 0));
  return socket_.receiveInto(input_);
}

}  // namespace dictum::test
